"""A row for each bus along the hours of the day. Only the rows in view are painted."""

import html
import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QAbstractScrollArea, QToolTip

from ...core.display.theme import Theme, theme
from ...core.model.periods import DAY_S, clock_text
from ...core.timetable.bus_days import BusDay
from ..screen_text import format_number, tr
from ..widgets.basics import is_dark_theme

_CENTRE = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class BlockChart(QAbstractScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.days: Sequence[BusDay] = ()
        self._colours: Mapping[str, str] = {}
        self._hours, self._shows_charge = range(6, 23), False

    def show_days(self, days: Sequence[BusDay], colours: Mapping[str, str]) -> None:
        """`colours` are by route."""
        self.days, self._colours = days, colours
        if days:
            first, last = min(x.legs[0].start for x in days), max(x.legs[-1].end for x in days)
            self._hours = range(first // 3600, math.ceil(last / 3600) + 1)
        self._lay_out()

    def show_charge(self, is_shown: bool) -> None:
        self._shows_charge = is_shown
        self._lay_out()

    def text_at(self, x: float, y: float) -> str:
        """What the bus in that row is doing at that time."""
        row = int((y - self._line_px) // self._row_px) + self.verticalScrollBar().value()
        if y < self._line_px or row >= len(self.days):
            return ""
        day = self.days[row]
        leg = min(day.legs, key=lambda leg: max(self._x(leg.start) - x, x - self._x(leg.end)))
        what = tr("Route {0}").format(leg.route) if leg.kind == "trip" else tr("Empty")
        return tr("{0}, {1}. {2}: {3} {4} to {5} {6}, {7} km. Left: {8}%.").format(
            *(day.name, day.vehicle.name, what),
            *(clock_text(leg.start + DAY_S * (leg.start < 0)), leg.origin),
            *(clock_text(leg.end), leg.destination),
            *(format_number(leg.km, 1), format_number(100 * leg.charge_after)),
        )

    def viewportEvent(self, event: Any) -> bool:
        if event.type() != QEvent.Type.ToolTip:
            return super().viewportEvent(event)
        text = self.text_at(event.pos().x(), event.pos().y())
        QToolTip.showText(event.globalPos(), text and f"<p>{html.escape(text)}</p>", self)
        return True

    def resizeEvent(self, event: Any) -> None:
        self._lay_out()

    def paintEvent(self, event: Any) -> None:
        painter, colours = QPainter(self.viewport()), theme(is_dark_theme(self))
        painter.fillRect(self.viewport().rect(), QColor(colours.paper))
        font = painter.font()
        font.setPointSizeF(max(self.fontInfo().pointSizeF() - 1.5, 6))
        painter.setFont(font)
        self._paint_hours(painter, colours)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._shows_charge)
        first, width = self.verticalScrollBar().value(), self.viewport().width()
        for row, day in enumerate(self.days[first : first + self._rows_in_view + 1]):
            box = QRectF(4, self._line_px + row * self._row_px + 1, width - 8, self._row_px - 3)
            painter.setPen(QColor(colours.ink))
            painter.drawText(box, _LEFT, day.name)
            if self._shows_charge:
                self._paint_charge(painter, day, box, colours)
            else:
                self._paint_legs(painter, day, box, colours)
        painter.end()

    @property
    def _line_px(self) -> int:
        return self.fontMetrics().height() + 1

    @property
    def _row_px(self) -> int:
        return self._line_px * (2 if self._shows_charge else 1)

    @property
    def _rows_in_view(self) -> int:
        return max((self.viewport().height() - self._line_px) // self._row_px, 1)

    def _lay_out(self) -> None:
        self.verticalScrollBar().setRange(0, max(len(self.days) - self._rows_in_view, 0))
        self.verticalScrollBar().setPageStep(self._rows_in_view)
        self.viewport().update()

    def _x(self, seconds: float) -> float:
        left, right = 3.4 * self._line_px, (3 if self._shows_charge else 0.8) * self._line_px
        share = (seconds / 3600 - self._hours[0]) / max(len(self._hours) - 1, 1)
        return left + share * (self.viewport().width() - left - right)

    def _paint_hours(self, painter: QPainter, colours: Theme) -> None:
        for hour in self._hours:
            x = round(self._x(hour * 3600))
            painter.setPen(QColor(colours.grid))
            painter.drawLine(x, self._line_px, x, self.viewport().height())
            painter.setPen(QColor(colours.faint_ink))
            text = f"{hour + 24 * (hour < 0):02}"
            painter.drawText(QRectF(x - 20, 0, 40, self._line_px), _CENTRE, text)
        if self._shows_charge:
            box = QRectF(0, 0, self.viewport().width() - 4, self._line_px)
            painter.drawText(box, Qt.AlignmentFlag.AlignRight, tr("Least"))

    def _paint_legs(self, painter: QPainter, day: BusDay, row: QRectF, colours: Theme) -> None:
        """Trips of one route in a row share a label, as few trips are wide enough for their own."""

        def box(start: int, end: int) -> QRectF:
            left, right = round(self._x(start)), round(self._x(end))
            return QRectF(left, row.top(), max(right - left - 1, 1), row.height())

        third = row.height() // 3
        for route, own in groupby(day.legs, lambda leg: leg.route if leg.kind == "trip" else None):
            boxes = [box(leg.start, leg.end) for leg in own]
            colour = QColor(colours.faint_ink if route is None else self._colours[route])
            for part in boxes:
                painter.fillRect(
                    part.adjusted(0, third, 1, -third) if route is None else part, colour
                )
            label = QRectF(boxes[0])
            label.setWidth(max(painter.fontMetrics().horizontalAdvance(route or ""), label.width()))
            if route is not None and label.right() <= boxes[-1].right() + 1:
                painter.fillRect(label, colour)
                brightness = 0.3 * colour.redF() + 0.59 * colour.greenF() + 0.11 * colour.blueF()
                painter.setPen(QColor("black" if brightness > 0.55 else "white"))
                painter.drawText(label, _CENTRE, route)

    def _paint_charge(self, painter: QPainter, day: BusDay, row: QRectF, colours: Theme) -> None:
        """An area that falls as the bus drives, over a line at the part that may not be used."""

        def at(seconds: float, charge: float) -> QPointF:
            return QPointF(self._x(seconds), row.bottom() - max(charge, 0) * row.height())

        points, (start, end) = [], (day.legs[0].start, day.legs[-1].end)
        for leg, onward in zip(day.legs, [*day.legs[1:], None], strict=True):
            points += [at(leg.start, leg.charge_before), at(leg.end, leg.charge_after)]
            if onward and onward.charge_before > leg.charge_after:
                points.append(at(leg.end + day.vehicle.preparation_hours * 3600, 1))
        reserve = 1 - day.vehicle.usable_share
        colour = QColor(colours.red if day.least_charge < reserve - 1e-6 else colours.green)
        painter.setPen(colour)
        text = f"{format_number(100 * day.least_charge)}%"
        painter.drawText(row, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
        painter.drawPolyline(QPolygonF(points))
        colour.setAlpha(70)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(QPolygonF([at(start, 0), *points, at(end, 0)]))
        painter.setPen(QPen(QColor(colours.red), 1, Qt.PenStyle.DotLine))
        painter.drawLine(at(start, reserve), at(end, reserve))
