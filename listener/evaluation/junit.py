"""A report as JUnit XML: a test for each recording, one for the budget, and one for the baseline."""

from xml.etree import ElementTree

from listener.evaluation.results import Report
from listener.evaluation.tables import budget_verdict, printable


def as_junit(report: Report) -> str:
    cases = [(score.condition, score.file, list(map(str, score.failures))) for score in report.results.scores]
    if report.within_budget is not None:
        verdict = budget_verdict(report.results.overall, report.tuning.budget_s)
        cases.append(("", "latency budget", [] if report.within_budget else [verdict]))
    if report.regressions is not None:
        cases.append(("", "no worse than the baseline", report.regressions))

    counts = {"tests": str(len(cases)), "failures": str(sum(bool(faults) for *_, faults in cases)), "errors": "0"}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=printable(f"watchdesk bench {report.folder}"))
    for group, name, faults in cases:
        classname = printable(f"{report.folder}.{group}" if group else report.folder)
        case = ElementTree.SubElement(suite, "testcase", classname=classname, name=printable(name))
        if faults:
            ElementTree.SubElement(case, "failure", message=printable(faults[0])).text = "\n".join(
                map(printable, faults)
            )
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
