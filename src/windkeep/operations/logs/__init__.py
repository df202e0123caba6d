"""Event lists, alarm logs and lists of failures as one table of events. Start at `reading`.

headings    what operators and their software call each column
codes       what the codes and words in those columns mean
rows        one table's rows, as they stand
types       each row's type and system, from whichever columns a log has
code_table  the user's own table of what each alarm code means
stoppages   alarms and changes of status as stoppages with a start and an end
actions     the table of the work that was done for each event
problems    what was wrong with which row, and what became of it
"""
