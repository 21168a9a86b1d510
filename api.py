"""A Python function for each command. It needs no QGIS. See docs/reference/python.md."""

import inspect
import logging
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, TypeVar

from .core.commands.command_result import CommandResult as Result
from .core.commands.demand_result import DemandResult as Demand
from .core.commands.options import COMMANDS, Options, options_of
from .core.commands.running import CommandFeedback, run_command, run_demand
from .core.errors import DesignerError, InfeasibleError, InputError, OutputError

__all__ = [
    "Demand",
    "DesignerError",
    "InfeasibleError",
    "InputError",
    "OutputError",
    "Result",
    "demand",
    "demo",
    "design",
    "evaluate",
    "improve",
    "retime",
]

Outcome = TypeVar("Outcome")

_EXECUTOR_HELP = "a concurrent.futures.Executor to share the work with, in place of own processes"

logger = logging.getLogger(__name__)


class _LoggedFeedback(CommandFeedback):
    def warn(self, message: str) -> None:
        if message not in self.warnings:
            logger.warning("%s", message)
        super().warn(message)

    def stage(self, name: str) -> None:
        logger.info("%s", name)


def _checked_executor(given: Any) -> Executor | None:
    if given is None or isinstance(given, Executor):
        return given
    raise InputError(
        f"The option 'executor' cannot be a {type(given).__name__}.",
        "Give a concurrent.futures.Executor. A Dask client has one as get_executor().",
    )


def _function(
    command: str, job: Callable[..., Outcome], takes_executor: bool = False
) -> Callable[..., Outcome]:
    """A command as a function, whose keywords and help come from the table of options."""
    keywords = {option.name: option.help for option in options_of(command)}
    keywords |= {"executor": _EXECUTOR_HELP} if takes_executor else {}
    signature = inspect.Signature(
        [inspect.Parameter(x, inspect.Parameter.KEYWORD_ONLY, default=None) for x in keywords],
        return_annotation=job.__annotations__["return"],
    )

    def run(**given: Any) -> Outcome:
        signature.bind(**given)
        extra = {"executor": _checked_executor(given.get("executor"))} if takes_executor else {}
        return job(Options(command, given), _LoggedFeedback(), **extra)

    run.__name__ = run.__qualname__ = command
    run.__doc__ = "\n".join([COMMANDS[command], "", *(f"{x}: {y}" for x, y in keywords.items())])
    run.__signature__ = signature  # type: ignore[attr-defined]
    return run


demo = _function("demo", run_command)
design = _function("design", run_command, takes_executor=True)
evaluate = _function("evaluate", run_command, takes_executor=True)
improve = _function("improve", run_command, takes_executor=True)
retime = _function("retime", run_command, takes_executor=True)
demand = _function("demand", run_demand)
