"""Finish a project from a planner's file, once its options are joined."""

from collections.abc import Collection
from dataclasses import replace

from tcqlib.io.planners.crews import crews_within_limits, turns
from tcqlib.io.planners.importing import days_of, first_moment, link_of, time_of
from tcqlib.io.planners.latest_dates import without_hopeless_dues
from tcqlib.io.planners.remaining import Job, Tie, Work
from tcqlib.io.rules import Draft, has_several_durations, varies_in_length
from tcqlib.io.tables.cells import warn
from tcqlib.model.display import counted
from tcqlib.model.hours import DAY, moment_of
from tcqlib.model.project import Project
from tcqlib.model.reading import Crew
from tcqlib.model.several_calendars import ELAPSED
from tcqlib.schedules.by_name import decode


def with_file_rules(
    project: Project, planned: Project, work: Work, lifted: Collection[str]
) -> Project:
    """`planned` is the project before its options. This also gives the reading's warnings."""
    assert project.reading
    draft = _FileDraft(project, work)
    for job in work.jobs.values():
        draft.free_milestone(job)
        draft.limit_finish(job)
        draft.keep_the_evening(job)
        if "due" not in lifted:
            draft.add_latest_dates(job)
        for tie in job.ties:
            if tie.share:
                draft.keep_share(tie)
    for ids, successor in work.fixed_shares:
        if any(has_several_durations(draft.activities[id_]) for id_ in ids):
            work.warnings.append(
                f"The percentage lag into {successor!r} keeps its planned length in every mode."
            )
    if "due" in lifted:
        work.notes.append("The file's latest dates are lifted.")

    crews: tuple[Crew, ...] = ()
    if work.source.capacities and any(job.task.crews for job in work.jobs.values()):
        crews = crews_within_limits(work, standing := decode(planned))
        can_move = any(map(has_several_durations, project.activities))
        if can_move and "crews" not in lifted and (added := turns(standing, crews)):
            draft.links += added
            work.notes.append(
                f"Activities that cannot share a crew keep the file's order, through "
                f"{counted(len(added), 'added link')}. ignore=['crews'] lifts that."
            )
    project = without_hopeless_dues(draft.finished(), work)

    assert project.reading
    doubts = list(dict.fromkeys(work.warnings))
    for message in doubts:
        warn(f"{project.reading.source}: {message}")
    said = [*dict.fromkeys(work.notes), *doubts, *project.reading.notes]
    if not any(project.reading.verdict in sentence for sentence in said):
        said.insert(0, project.reading.verdict)
    return replace(project, reading=replace(project.reading, notes=tuple(said), crews=crews))


class _FileDraft(Draft):
    """The rules are those of the file's jobs."""

    def __init__(self, project: Project, work: Work) -> None:
        super().__init__(project)
        self.work = work

    def free_milestone(self, job: Job) -> None:
        """A milestone that an option gives a duration works on its own calendar."""
        has_work = any(mode.duration for mode in self.activities[job.task.id].modes)
        if has_work and job.calendar == ELAPSED and job.task.calendar != ELAPSED:
            self.change(job.task.id, calendar=job.task.calendar)
            self.work.warnings.append(
                f"An option gives the milestone {job.task.id!r} a duration, so in every mode it "
                "waits for the next working hour of its calendar."
            )

    def keep_the_evening(self, job: Job) -> None:
        """A start milestone that the options want by some day may not show on the next morning."""
        activity, work, hours = self.activities[job.task.id], self.work, self.work.measure_of(job)
        if not activity.facts.start_milestone or activity.due is None or job.pause:
            return
        assert self.project.calendar
        midnight = moment_of(self.project.calendar.finish_date(activity.due)) + DAY
        last_minute = hours.start_at(hours.worked(midnight) - 1)
        self.finish_no_later(activity.id, time_of(work, last_minute))

    def limit_finish(self, job: Job) -> None:
        """Keep an earliest finish."""
        id_, hours = job.task.id, self.work.hours_of(job)
        activity, first = self.activities[id_], first_moment(self.work, job)
        if "F" not in job.earliest or job.earliest["F"] <= first:
            return
        if not varies_in_length(activity):
            self.mark_fixed(id_)
            return
        planned = time_of(self.work, hours.after(job.earliest["F"], -job.minutes - job.pause))
        if activity.not_before is not None and activity.not_before <= planned:
            self.change(id_, not_before=time_of(self.work, first) or None)
        time = time_of(self.work, hours.finish_at(hours.worked(job.earliest["F"])))
        self.finish_no_earlier(id_, time)

    def add_latest_dates(self, job: Job) -> None:
        """Keep a latest finish and a latest start. An option's own `due` holds as well."""
        id_, hours = job.task.id, self.work.measure_of(job)
        dues = self.work.due_moments(job)
        if "S" in dues and varies_in_length(self.activities[id_]):
            del dues["S"]
            latest = hours.start_at(hours.worked(job.latest["S"]))
            self.start_no_later(id_, time_of(self.work, latest))
        elif "S" in dues:
            self.mark_fixed(id_)
        if dues:
            self.finish_no_later(id_, time_of(self.work, min(dues.values())))

    def keep_share(self, tie: Tie) -> None:
        """Keep a percentage lag, without the named delay that its link may hold too."""
        link = link_of(self.work, tie)
        if link not in self.links:
            return
        if self.work.has_one_calendar:
            self.scale_lag(link, tie.share, days_of(self.work, tie.minutes, tie.calendar))
        else:
            self.work.fixed_shares.append(([tie.predecessor], tie.successor))
