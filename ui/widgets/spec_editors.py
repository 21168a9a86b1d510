"""An editor for each kind of setting, made from its Spec."""

import re
from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QLocale, QSignalBlocker, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from ...core.model.currency import Currency
from ...core.model.specs import Spec
from ..screen_text import tr
from .basics import column, field, row


class NumberBox(QDoubleSpinBox):
    """A spin box that shows its unit, and no more decimals than the value has."""

    #: A number was typed and entered, even if it is the one that was there.
    typed = pyqtSignal()

    def __init__(self, spec: Spec, with_unit: bool = True) -> None:
        super().__init__()
        self.setDecimals(0 if spec.kind.startswith("integer") else 9)
        self.setRange(spec.least, spec.most)
        self.setSingleStep(0.05 if spec.most <= 2 else 1)
        self.setKeyboardTracking(False)
        self.setSuffix(f" {tr(spec.unit)}" if spec.unit and with_unit else "")
        self._least, self._unit, self._is_typing = spec.least, self.suffix(), False
        self.was_typed_in = False
        self.lineEdit().textEdited.connect(self._start_typing)
        self.editingFinished.connect(self._finish_typing)
        field(self, tr(spec.help))

    def show_as_automatic(self, is_automatic: bool) -> None:
        if self._unit:
            self.setSuffix(f"{self._unit} {tr('(auto)')}" if is_automatic else self._unit)

    def ask_for_value(self) -> None:
        """Show a prompt in place of a number. Qt shows it for the minimum, so that is lowered."""
        with QSignalBlocker(self):
            self.setSpecialValueText(tr("type a value"))
            self.setMinimum(self._least - self.singleStep())
            self.setValue(self.minimum())
        self.setFocus()
        self.selectAll()

    def show_value(self, value: float) -> None:
        self.setSpecialValueText("")
        self.setMinimum(self._least)
        self.setValue(value)

    def textFromValue(self, value: float) -> str:
        return f"{value:.9f}".rstrip("0").rstrip(".").replace(".", self.locale().decimalPoint())

    def _start_typing(self) -> None:
        self._is_typing = self.was_typed_in = True

    def _finish_typing(self) -> None:
        if self._is_typing:
            self._is_typing = False
            self.typed.emit()


class SpecEditor(QWidget):
    """Edits one value. `edited` carries what the user entered, which may yet be out of range.

    When an optional value is ticked it starts from `suggest()`. If that gives None, a number stays
    unset until one is typed, since no one figure suits every town's budget.

    A setting that adapts shows its default, marked "(auto)", until it is ticked or typed. If it is
    optional too, that state is a half tick, since no tick means no limit.
    """

    edited = pyqtSignal(object)
    left_to_adapt = pyqtSignal()

    def __init__(self, spec: Spec, suggest: Callable[[], Any] = lambda: None) -> None:
        super().__init__()
        self.spec, self._suggest = spec, suggest
        self._last_value: Any = None
        self.inputs: list[Any] = []
        self.setToolTip(tr(spec.help))
        self._showing = True
        self._read: Callable[[], Any]
        self._write: Callable[[Any], None]
        build = {
            "flag": self._flag,
            "choice": self._choice,
            "text": self._text,
            "numbers": self._numbers,
            "range": self._range,
            "integer range": self._range,
        }.get(spec.kind, self._number)
        self._body = row(*build())
        self.switch = QCheckBox()
        self.switch.setToolTip(_switch_tip(spec))
        self.switch.setChecked(True)
        self.switch.stateChanged.connect(self._switched)
        self._unset = QLabel(tr("no limit") if spec.adapts else tr("not set"))
        states = Qt.CheckState
        self._automatic = states.PartiallyChecked if spec.optional else states.Unchecked
        whole = row(self.switch, self._body, self._unset)
        whole.layout().setStretch(1, 1)
        whole.layout().setStretch(2, 1)
        self.switch.setVisible(spec.optional or spec.adapts)
        self._unset.hide()
        column(self, whole)
        self._showing = False

    def show_value(self, value: Any, is_default: bool = False) -> None:
        self._showing = True
        state = Qt.CheckState.Unchecked if value is None else Qt.CheckState.Checked
        if self.spec.adapts:
            is_automatic = is_default and value is not None
            state = self._automatic if is_automatic else state
            # Under a preset that has no such limit, there is no default to go back to.
            self.switch.setTristate(self.spec.optional and not (is_default and value is None))
            self.inputs[-1].show_as_automatic(is_automatic)
        self.switch.setCheckState(state)
        self._body.setVisible(value is not None)
        self._unset.setVisible(value is None)
        if value is not None:
            self._last_value = value
            self._write(value)
        self._showing = False

    def show_currency(self, currency: Currency) -> None:
        if self.spec.is_money:
            self.inputs[-1].setSuffix(f" {currency.unit_of(self.spec)}")

    def _switched(self) -> None:
        if self._showing:
            return
        if self.spec.adapts and self.switch.checkState() == self._automatic:
            self.left_to_adapt.emit()
            return
        is_ticked = self.switch.isChecked()
        start = self._suggest() if self._last_value is None else self._last_value
        if is_ticked and start is not None:
            self.edited.emit(start)
        elif is_ticked and self.spec.kind in ("number", "integer"):
            self._unset.hide()
            self._body.show()
            self.inputs[0].ask_for_value()
        else:
            self._announce()

    def _announce(self) -> None:
        if not self._showing:
            is_off = self.spec.optional and not self.switch.isChecked()
            self.edited.emit(None if is_off else self._read())

    def _input(self, widget: Any, signal: Any) -> Any:
        signal.connect(self._announce)
        self.inputs.append(field(widget, tr(self.spec.help)))
        return widget

    def _box(self, with_unit: bool = True) -> NumberBox:
        box = NumberBox(self.spec, with_unit)
        if self.spec.adapts:
            box.typed.connect(self._announce)
        return self._input(box, box.valueChanged)

    def _number(self) -> list[QWidget]:
        box = self._box()
        self._read, self._write = box.value, box.show_value
        return [box]

    def _range(self) -> list[QWidget]:
        least, most = self._box(with_unit=False), self._box()
        most.setValue(50)
        # Each end pushes the other along, so that the two can be entered in either order.
        least.valueChanged.disconnect(self._announce)
        most.valueChanged.disconnect(self._announce)
        least.valueChanged.connect(lambda value: most.setValue(max(value, most.value())))
        most.valueChanged.connect(lambda value: least.setValue(min(value, least.value())))
        least.valueChanged.connect(self._announce)
        most.valueChanged.connect(self._announce)

        def write(span: tuple[float, float]) -> None:
            least.setValue(span[0])
            most.setValue(span[1])

        self._read, self._write = lambda: (least.value(), most.value()), write
        word = QLabel(tr("to"))
        word.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        return [least, word, most]

    def _flag(self) -> list[QWidget]:
        box = QCheckBox()
        self._read, self._write = box.isChecked, box.setChecked
        return [self._input(box, box.toggled)]

    def _choice(self) -> list[QWidget]:
        combo = QComboBox()
        for choice in self.spec.choices:
            combo.addItem(tr(self.spec.label_of(choice)), choice)
        self._read = combo.currentData
        self._write = lambda value: combo.setCurrentIndex(combo.findData(value))
        return [self._input(combo, combo.currentIndexChanged)]

    def _text(self) -> list[QWidget]:
        edit = QLineEdit()
        self._read, self._write = edit.text, edit.setText
        return [self._input(edit, edit.editingFinished)]

    def _numbers(self) -> list[QWidget]:
        edit = QLineEdit()

        def write(values: tuple[float, ...]) -> None:
            point = QLocale().decimalPoint()
            edit.setText(" ".join(f"{value:g}".replace(".", point) for value in values))
            edit.setCursorPosition(0)

        self._read, self._write = lambda: numbers_in(edit.text()), write
        unit = QLabel(tr(self.spec.unit))
        unit.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        return [self._input(edit, edit.editingFinished), unit]


def _switch_tip(spec: Spec) -> str:
    if not spec.adapts:
        return tr("Tick to set a value.")
    if spec.optional:
        return tr("Ticked, it binds today's lines too. Half ticked, it binds only new lines.")
    return tr("Tick to hold to this value. Without a tick, a run may adapt it.")


def numbers_in(text: str) -> Any:
    """The numbers of a typed list, or the text itself for the Spec to refuse.

    A comma between digits is a decimal mark only where the user's locale writes it so.
    """
    if QLocale().decimalPoint() == ",":
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    try:
        return [float(word) for word in re.split(r"[\s;,]+", text) if word]
    except ValueError:
        return text
