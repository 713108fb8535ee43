"""Check a project's resources and groups, and turn them into arrays."""

from collections.abc import Mapping, Sequence

import numpy as np

from tcqlib.arithmetic.fractions import common_scale
from tcqlib.arithmetic.resources import Resources
from tcqlib.errors import ProjectError, did_you_mean, readable
from tcqlib.model.activities import Activity, Mode


def resources_of(activities: Sequence[Activity], capacities: Mapping[str, float]) -> Resources:
    """The arrays, or an error if a capacity or a group does not fit the modes."""
    modes = [mode for activity in activities for mode in activity.modes]
    renewable, spendable = _kinds(modes, capacities)
    # What takes no time holds nothing.
    use, capacity = _table([m.use if m.duration else {} for m in modes], renewable, capacities)
    spend, stock = _table([m.spend for m in modes], spendable, capacities)
    owner = np.arange(len(activities)).repeat([len(a.modes) for a in activities])
    method = np.unique([m.method or m.name for m in modes], return_inverse=True)[1]
    # An activity that is interrupted may do a share of its work in a mode, and spend that share.
    runs_whole = np.array([not activity.max_interruptions for activity in activities])[owner]
    too_much = np.hstack([use > capacity, (spend > stock) & runs_whole[:, None]])
    usable = too_much.sum(axis=1) == 0
    obstacle = ""
    if (stuck := np.setdiff1d(owner, owner[usable])).size:
        short = np.array(renewable + spendable)[too_much[owner == stuck[0]].any(axis=0)].tolist()
        limits = " or ".join(f"{name!r} ({readable(capacities[name])})" for name in short)
        obstacle = (
            f"Every mode of {activities[stuck[0]].id!r} needs more than the capacity of "
            f"{limits}. Raise that, or add a mode."
        )
    groups = _groups(activities)
    for members in groups.values():
        shared = set.intersection(*(set(method[usable & (owner == i)]) for i in members))
        usable &= ~np.isin(owner, members) | np.isin(method, list(shared))
    for name, members in groups.items():
        if not obstacle and not usable[owner == members[0]].any():
            obstacle = f"No method of the group {name!r} fits the capacities. Raise one of them."
    listed = [np.array(members) for members in groups.values()]
    return Resources(
        renewable, use, capacity, spend, stock, owner, method, listed, usable, obstacle
    )


def _kinds(modes: list[Mode], capacities: Mapping[str, float]) -> tuple[list[str], list[str]]:
    used, spent = {n for m in modes for n in m.use}, {n for m in modes for n in m.spend}
    if both := used & spent:
        name = min(both)
        raise ProjectError(f"{name!r} is both used and spent. Give the two resources two names.")
    if unneeded := capacities.keys() - used - spent:
        name = min(unneeded)
        hint = did_you_mean(name, used | spent) or (
            f" Remove it, or say what each mode needs in a column 'use:{name}'."
        )
        raise ProjectError(f"{name!r} has a capacity, but no mode needs it.{hint}")
    if unlimited := (used | spent) - capacities.keys():
        name = min(unlimited)
        raise ProjectError(f"{name!r} has no capacity. Give one, as in capacities={{{name!r}: 8}}.")
    return [n for n in capacities if n in used], [n for n in capacities if n in spent]


def _table(
    demands: list[Mapping[str, float]], names: list[str], capacities: Mapping[str, float]
) -> tuple[np.ndarray, np.ndarray]:
    amounts = np.array([[row.get(name, 0) for name in names] for row in [*demands, capacities]])
    scaled = np.rint(amounts * [common_scale(column) for column in amounts.T]).astype(np.int64)
    return scaled[:-1], scaled[-1]


def _groups(activities: Sequence[Activity]) -> dict[str, list[int]]:
    members: dict[str, list[int]] = {}
    shared: dict[str, set[str]] = {}
    for i, activity in enumerate(activities):
        if name := activity.group:
            members.setdefault(name, []).append(i)
            methods = {mode.method or mode.name for mode in activity.modes}
            shared[name] = shared.get(name, methods) & methods
            if not shared[name]:
                raise ProjectError(
                    f"{activity.id!r} shares no method with the rest of the group {name!r}. Name "
                    "their modes alike, or give them a 'method'.",
                    activity=activity.id,
                )
    # A lone activity must still keep to one method, which is a rule only if it can mix them.
    return {
        name: group
        for name, group in members.items()
        if len(group) > 1 or (activities[group[0]].max_interruptions and len(shared[name]) > 1)
    }
