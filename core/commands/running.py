"""One command: check the folder, read, do the job, and save."""

import tempfile
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from .. import pipeline
from ..errors import DesignerError, InputError, OutputError
from ..model.feedback import Feedback
from ..model.result import Result
from ..model.settings import Settings
from ..writing.agency import Agency
from ..writing.result_files import FILES, check_results_folder
from ..writing.safe_write import ExistsError, check_writable
from .command_result import CommandResult
from .demand_result import DemandResult, check_demand_folder
from .loading import input_files, load_inputs, load_settings
from .options import Options


class CommandFeedback(Feedback):
    """What a door may add to a command."""

    def cancellable(self) -> AbstractContextManager[None]:
        """Surrounds the part of a command that stops early when `cancelled` says so."""
        return nullcontext()

    def saved(self, result: CommandResult, folder: Path, files: list[Path]) -> None:
        """The results are where they were asked for."""

    def saved_demand(self, result: DemandResult, folder: Path, files: list[Path]) -> None:
        """As `saved`, for the `demand` command."""


def run_demand(options: Options, feedback: CommandFeedback) -> DemandResult:
    settings, files = load_settings(options), tuple(input_files(options))
    if "out" in options:
        _check_folder(options, files)
    inputs = load_inputs(options, feedback)
    with feedback.cancellable():
        estimate = pipeline.estimate_demand(inputs, settings, feedback)
    result = DemandResult(estimate, list(feedback.warnings), files)
    if "out" in options:
        feedback.stage("Writing the demand")
        try:
            written = result.write(options["out"], overwrite=options.get("overwrite", False))
        except DesignerError as error:
            error.result = result
            raise
        feedback.saved_demand(result, options["out"], written)
    return result


def run_command(
    options: Options, feedback: CommandFeedback, executor: Executor | None = None
) -> CommandResult:
    """An error that comes after the work is done carries it as `result`, so that none is lost."""
    settings, files = load_settings(options), tuple(input_files(options))
    agency = Agency.of(*map(options.get, ("agency", "agency_url", "timezone")))
    if "out" in options:
        _check_folder(options, files)
    if "save_front" in options:
        _check_front_file(options, files)
    job = _job(options, settings)
    inputs = load_inputs(options, feedback)
    with feedback.cancellable():
        study = pipeline.prepare(inputs, settings, feedback)
        if "save_front" in options or "from_front" in options:
            study = replace(study, fingerprint=pipeline.fingerprint(inputs))
        if origin := options.get("reach_from"):
            pipeline.check_origin(study.problem, origin)
        found = job(study, feedback, executor=executor)
    result = CommandResult(
        options.command, found, found.pick(), agency, files, origin, options.get("title", "")
    )
    try:
        try:
            result = _picked(result, options, feedback)
            _save(result, options, feedback)
        finally:
            if "save_front" in options:
                pipeline.write_front(options["save_front"], found)
    except DesignerError as error:
        error.result = result
        raise
    return result


def _job(options: Options, settings: Settings) -> Callable[..., Result]:
    if "from_front" in options:
        earlier = pipeline.read_front(options["from_front"])
        pipeline.check_same_settings(earlier, settings)
        return lambda study, feedback, executor: pipeline.search_longer(
            study, earlier, feedback, executor
        )
    if options.command not in ("improve", "retime"):
        return pipeline.evaluate if options.command == "evaluate" else pipeline.design
    rejected = options.get("reject", ())
    redesign = pipeline.read_redesign(options["redesign"]) if "redesign" in options else None
    if options.command == "retime":
        return partial(pipeline.retime, rejected=rejected, redesign=redesign)
    changes = options.get("changes", pipeline.USUAL_CHANGES)
    return partial(pipeline.improve, changes=changes, rejected=rejected, redesign=redesign)


def _check_folder(options: Options, files: tuple[Path, ...]) -> None:
    check = check_demand_folder if options.command == "demand" else check_results_folder
    try:
        check(options["out"], overwrite=options.get("overwrite", False), inputs=files)
    except ExistsError as error:
        remedy = f"Add {options.spell('overwrite')}, or give another {options.spell('out')}."
        raise OutputError(error.cause, remedy) from None


def _check_front_file(options: Options, files: tuple[Path, ...]) -> None:
    """A front may replace the one that it goes on from, since it loses nothing of it."""
    path = options["save_front"]
    goes_on = "from_front" in options and options["from_front"].resolve() == path.resolve()
    results = [Path(options["out"], name).resolve() for name in FILES if "out" in options]
    remedy = f"Give another {options.spell('save_front')}"
    if path.resolve() in results:
        raise OutputError(f"'{path}' is one of the result files.", f"{remedy}.")
    try:
        check_writable(path, overwrite=goes_on or options.get("overwrite", False), inputs=files)
    except ExistsError as error:
        raise OutputError(error.cause, f"{remedy}, or add {options.spell('overwrite')}.") from None


def _picked(result: CommandResult, options: Options, feedback: CommandFeedback) -> CommandResult:
    """How many networks there are is known only now, and the search must not be lost over it."""
    try:
        return result.pick(options.get("pick"))
    except InputError as error:
        if "out" not in options:
            raise
        _save(result, options, feedback)
        saved = f"The results were saved in {options['out']} with the default pick."
        raise InputError(error.cause, f"{error.remedy} {saved}") from None


def _save(result: CommandResult, options: Options, feedback: CommandFeedback) -> None:
    """If the folder fails, write the results elsewhere."""
    if "out" not in options:
        return
    try:
        files = result.save(options["out"], options.get("overwrite", False), feedback)
    except OutputError as error:
        for parent in None, Path.cwd(), Path.home():
            with suppress(OSError, OutputError):
                folder = Path(tempfile.mkdtemp(prefix="transit-designer-", dir=parent))
                result.write(folder)
                break
        else:
            raise
        raise OutputError(error.cause, f"The results were saved in {folder} instead.") from None
    feedback.saved(result, options["out"], files)
