"""The tuning of the search for steps."""

from dataclasses import dataclass, replace

from ..checked_params import CheckedParams, count, positive, share


@dataclass(frozen=True)
class StepParams(CheckedParams):
    """Which changes are worth proposing, and how many reach each stage of estimating."""

    #: A step must save this share of the passenger time that there is for each of today's routes.
    least_gain: float = share(0.03)
    #: Each station that it leaves with no bus asks for this share of a station's time besides.
    gain_for_a_lost_stop: float = share(0.25)
    #: The minutes that it must save besides for each trip that loses over five.
    gain_for_a_losing_trip_min: float = positive(5)
    #: Paying for steps leaves a route this share of today's trips in each period.
    least_service: float = share(0.5)
    #: The most routes that a step retimes, besides those whose way it changes.
    most_retimed: int = count(3)
    #: What retiming one more route must save, as a share of a step's least gain.
    least_gain_to_retime: float = share(0.25)
    #: The most minutes that a new stretch of a route may take.
    longest_stretch_min: float = positive(20)
    #: A changed route keeps at least this share of its running time as it is.
    least_kept: float = share(0.5)
    #: Steps whose places are within this many metres of a rejected step's are near-copies.
    near_copy_m: float = positive(1000)
    #: Destinations in the sample of each estimate.
    sample_size: int = count(96)
    #: The least and the most changes that get a first-order estimate in one step.
    least_screened: int = count(200)
    most_screened: int = count(8000)
    least_screened_at_first: int = count(800)
    #: The same for those that are then assigned in a typical period.
    least_assigned: int = count(10)
    most_assigned: int = count(64)
    #: The same for those that are then paid for, and assigned over the whole day.
    least_paid_for: int = count(2)
    most_paid_for: int = count(6)
    #: The most networks that are scored exactly for one step, if the first ones fail.
    most_scored: int = count(5)
    #: The shares of the run for better minutes, and for new headways.
    retiming_share: float = share(0.2)
    headways_share: float = share(0.25)
    #: No step is begun once the search has taken this multiple of its time.
    overrun: float = positive(1.25)
    #: The same where the planner has not set the time, and would rather have all the steps.
    overrun_if_unset: float = positive(6)

    def with_effort(self, screened: int) -> "StepParams":
        """For a run that is bounded by a count: each later stage is in proportion to the first."""
        return replace(
            self,
            most_screened=max(screened, self.least_screened),
            most_assigned=min(max(screened // 20, self.least_assigned), self.most_assigned),
            most_paid_for=min(max(screened // 200, self.least_paid_for), self.most_paid_for),
        )
