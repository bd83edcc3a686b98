"""The notes that explain input headers and settings, and the drop-down lists of input columns."""

HOW_TO_USE = (
    "Yellow cells are inputs, and headers carry notes. The results were stored when the workbook was "
    "written: they follow your changes once the sdfxl add-in is installed, or when you run sdfxl calc. "
    "If a result shows an error, a red line under the title gives the cause. For pictures of your own "
    "model, choose Report in the sdfxl menu, or run sdfxl report on this file."
)

NOTES = {
    "Name": "A unique name, by which the logic refers to this row.",
    "Event": "A unique name, by which the gates refer to this failure.",
    "Label": "Free text, shown in reports.",
    "MTTF": "Mean running time to failure.",
    "MUT": "Mean running time to failure.",
    "Rate": "Failure rate. Beside a shape, it is one over the Weibull scale.",
    "Shape": "Weibull shape: above 1, the unit wears out. Blank: a constant failure rate.",
    "Law": "The life as law text, such as WEIBULL(scale=100; shape=1.5).",
    "Probability": "Fixed probability of being failed.",
    "Reliability": "Fixed probability of working.",
    "MTTR": "Mean repair time. Blank or inf: the unit is not repaired.",
    "MDT": "Mean repair time. Blank or inf: the unit is not repaired.",
    "Repair rate": "One over the mean repair time.",
    "Count": "Number of identical units in this row. Blank: 1.",
    "Needed": "How many of them must work. Blank: all, or 1 with active or passive redundancy.",
    "Redundancy": "Active: all units run. Passive: the extra units are dormant until they are needed.",
    "Off when": "Logic. While it is true the unit is dormant: type Main for a backup of the row Main.",
    "MTTF off": "Mean time to failure while dormant. Blank: it cannot fail while dormant.",
    "Stock": "Rows that name the same stock share its spares.",
    "Spares": "Spares on the shelf at the start. Blank: unlimited.",
    "TAT": "Mean turnaround time of a failed part back to the shelf. Blank: it never comes back.",
    "Crew": "Rows that name the same crew share its repairers.",
    "Crew size": "Number of repairers. Blank: unlimited.",
    "Replace every": "At each multiple of this time, a unit that has not failed is renewed.",
    "Test every": "Failures stay hidden until the next periodic test.",
    "Degradation rate": "A new unit first degrades at this rate, and only then can fail. A test renews it.",
    "CCF group": "Rows that name the same group can all fail from one cause.",
    "CCF beta": "The share of the failure rate that is due to the common cause.",
    "Cost": "Cost of one unit.",
    "Spare cost": "Cost of one spare.",
    "Max spares": "The most spares that a search for the cheapest stock may choose.",
    "Capacity": "What one running unit passes. Blank: it limits nothing.",
    "Demand": "What the system has to deliver, in the unit of the capacities.",
    "Max count": "The most units that the search may choose. Blank: the count stays as it is.",
    "Gate": "AND: all inputs have failed. OR: at least one has. 2/3: at least two of three have.",
    "Inputs": "Events or other gates, with a semicolon between them.",
    "From": "Where the link or the transition starts.",
    "To": "Where it ends.",
    "Time": "Age at failure, or the age reached by a unit that still works.",
    "Failed": "1 for a failure, 0 for a unit that still worked at that age.",
    "Until": "For a failure found at an inspection: it occurred between Time and this age.",
    "Entry": "Age of the unit when observation began. Blank: it was new.",
    "Logic": "When the system works: * is AND, + is OR, KOFN(2; A; B; C) a vote. Blank: all in series.",
    "Duration": "How long the phase lasts. 0 makes it a check at one instant.",
    "Stress": "Lives run this many times as fast in the phase. Blank: 1.",
    "Mission time": "The time at which results are given, and the end of the curves.",
    "Runs": "Number of simulated histories. Four times as many halve the width of the intervals.",
    "Seed": "Any whole number. The same seed gives the same simulated results.",
    "Target": "What a report holds its first result against, such as 99.9 %, SIL 2 or 50000 h.",
    "Language": "The language of reports on this sheet: en or fr.",
    "Up states": "The states in which the system works, with a semicolon between them.",
    "Initial state": "The state at time 0.",
    "Period": "Time between two inspections.",
}

CHOICES = {
    "Redundancy": ("series", "active", "passive"),
    "Gate": ("AND", "OR", "NOT", "XOR", "2/3", "2/4", "3/4"),
    "Failed": ("1", "0"),
}
