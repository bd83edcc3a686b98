"""Model-written tables, laid out as engineers and students keep them, each with its intended answer.

They were written from the specification, without looking at the reader. `python -m tests.fresh [PREFIX]`
prints the counts. One file holds one batch of one kind, and a case reads:

    == its name
    ask: RBD_MTTF(T)           a worksheet function, xlsx(measure, *flags) or csv(measure, separator)
    want: 1e6 / (2 * 0.5)      a closed form, or the same function on a clean table
    rel: 0.02                  the tolerance, where the closed form is an approximation
    refusal: MTTR              if it is refused: words of the message, and
    mend: T.C1 = MTTR (h)      each cell changed to follow its advice
    Part | Qty | Rate          the table T
    -- Gates                   a further table, or sheet

Cells are typed as in a spreadsheet: 5% is 0.05, 2024-03-01 is a date, and a leading ' keeps text as it is.
In a workbook, < and ^ merge a cell with the one on its left or above.
"""
