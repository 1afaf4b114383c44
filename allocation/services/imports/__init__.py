"""An upload, from its files to Apply.

importing      its steps, as jobs; start here
unattended     all of them as one job, for the API
previewing     reading it and describing the changes, with no writes
upload_state   what is chosen, read and shown between the steps
upload_sheets  its files as sheets, each with a layout
sheet_choices  what the user has said of a sheet, and what is still asked
upload_checks  encodings and totals, shown so that a misreading is seen
first_rows     each sheet's beginning, as it will be stored
map_sheets     a map's layers as sheets
map_choices    which of their features to keep
map_estimates  spaces estimated from outlines
remedies       what the preview adds to a problem's message
cleaning/      what is kept of the cleaning up
"""
