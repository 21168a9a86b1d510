"""The Run button, and the progress of a run."""

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QProgressBar, QWidget

from ..widgets.basics import button, column, row
from ..words import figure, tr
from ..workbench.workbench import Workbench

_REFRESH_MS = 250


class RunPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        runner, guarded = bench.runner, bench.messages.guarded
        self.run = button(
            "",
            tr("Design networks, from the cheapest to the fastest. The time is under Search."),
            guarded(runner.design),
        )
        self.run.setStyleSheet("QPushButton { font-weight: bold; }")
        self.evaluate = button(
            tr("Score today"),
            tr("Show today's network with its figures, to edit it or lock lines before a search."),
            guarded(runner.evaluate),
        )
        self.optimise = button(
            tr("Optimise the rest"),
            tr("Search again from the network shown, keeping its locked lines as they are."),
            guarded(self._optimise),
        )
        self.progress = QProgressBar()
        self.progress.setRange(0, 1000)
        self.cancel = button(
            tr("Cancel"), tr("Stop now, and keep the best so far."), guarded(runner.lane.cancel)
        )
        self._idle = row(self.run, self.evaluate, self.optimise)
        self._busy = row(self.progress, self.cancel)
        column(self, self._idle, self._busy)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._show_progress)
        choices = bench.choices
        for signal in (
            runner.lane.changed,
            choices.sources_changed,
            choices.settings_changed,
            bench.desk.plan_changed,
        ):
            signal.connect(self._show)
        self._show()

    def _show(self) -> None:
        bench, settings = self._bench, self._bench.choices.settings
        is_busy = bench.runner.lane.busy
        self._idle.setVisible(not is_busy)
        self._busy.setVisible(is_busy)
        timed = tr("Run ({seconds} s)").format(seconds=figure(settings.seconds))
        self.run.setText(timed if settings.evaluations is None else tr("Run"))
        self.evaluate.setVisible(bench.choices.sources.today_from != "none")
        self.optimise.setVisible(bench.desk.plan is not None)
        if is_busy:
            self._timer.start(_REFRESH_MS)
            self._show_progress()
        else:
            self._timer.stop()

    def _show_progress(self) -> None:
        job = self._bench.runner.lane.job
        if job is None:
            return
        news = job.feedback
        stage = tr("Stopping") if news.cancelled() else tr(news.stage_name or "Starting")
        self.progress.setFormat(stage + ("…" if news.share is None else ": %p%"))
        self.progress.setValue(round(1000 * (news.share or 0)))
        job.setProgress(100 * (news.share or 0))
        self.cancel.setEnabled(not news.cancelled())

    def _optimise(self) -> None:
        if self._bench.desk.plan is not None:
            self._bench.runner.optimise(self._bench.desk.plan)
