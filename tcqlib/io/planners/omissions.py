"""What MPXJ passes over in a Primavera file without a word, found in the file's own text."""

from tcqlib.io.planners.files import Address
from tcqlib.io.planners.formats import Format, format_of
from tcqlib.io.planners.records import OUTSIDE_LINK, Source
from tcqlib.io.planners.xer_text import XerText
from tcqlib.io.planners.xml_text import XmlText
from tcqlib.model.display import counted


def omissions(address: Address, source: Source) -> list[str]:
    """Warnings. A task that follows one of another project also gets that as a cause of delay."""
    content, found = address.path.read_bytes(), []
    if format_of(address.path) is Format.XER:
        rows = XerText(content, address.encoding).rows("TASKPRED")
        pairs = [(row.get("pred_task_id"), row.get("task_id")) for row in rows]
    else:
        pairs = [
            (link.get("PredecessorActivityObjectId"), link.get("SuccessorActivityObjectId"))
            for project in XmlText(content).root.all("Project")
            for link in project.all("Relationship")
        ]
    tasks = {str(task.key): task for task in source.tasks if task.is_activity or not task.members}
    outside = [(before, after) for before, after in pairs if (before in tasks) != (after in tasks)]
    for _, after in outside:
        if after in tasks and OUTSIDE_LINK not in tasks[after].held_up_by:
            tasks[after].held_up_by.append(OUTSIDE_LINK)
    if outside:
        found.append(f"Left out: {counted(len(outside), 'link')} from or to other projects.")
    return found
