"""Putting right, in the preview, what would otherwise send the user back to the file.

passes     merging again until the answers have all taken effect; start here
unknown    a name that the campus does not have, as a question
similar    the names that it may stand for
rows       leaving rows out, and sparing what they may list
state      what one pass hands to the next
ids        IDs that lost their zeros
ranks      a date as the rank
priorities groups of people, put in order
statuses   cancelled and waitlisted rows
in_force   a file that disagrees with the plan in force
"""
