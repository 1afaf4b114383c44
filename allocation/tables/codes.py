"""The causes of import problems. Programs rely on these codes: add to them, but never rename one.

A code names the cause, and the problem's table and column say where it arose.
"""

from typing import Literal

# fmt: off
Code = Literal[
    "",  # only where a caller of an earlier release gives none
    # A file
    "cannot_open", "empty_file", "not_a_table", "damaged_file", "protected_file", "unreadable_map", "file_too_large",
    "too_many_sheets", "too_many_cells", "wrong_encoding", "bad_character", "unclosed_quote",
    # A choice that names nothing in the files
    "unknown_file", "unknown_sheet", "unknown_table", "unknown_heading", "unknown_meaning", "no_header_row",
    "unknown_value",
    # A table
    "no_table", "missing_table", "empty_table", "ambiguous_table", "second_table", "too_many_records", "edited_routes",
    # A column
    "missing_column", "missing_heading", "repeated_column", "conflicting_columns", "ambiguous_column",
    "ambiguous_unit", "scaled_numbers", "walks_as_times",
    # A cell
    "cell_error", "unsaved_formula", "turned_into_date", "lost_digits", "ditto_without_value", "too_long",
    "not_a_number", "ambiguous_number", "not_whole", "out_of_range", "percent_without_sign", "unknown_unit",
    "not_a_choice", "not_a_date", "ambiguous_date", "not_a_time", "not_weekdays", "not_a_time_zone",
    # Coordinates
    "bad_coordinates", "one_coordinate", "swapped_coordinates", "no_coordinate_system",
    # A row
    "too_many_cells_in_row", "repeated_row", "conflicting_values", "wrong_total", "missing_name", "unknown_name",
    "missing_permit_type", "missing_spaces", "missing_headcount", "missing_distance", "missing_show_up",
    "missing_time", "incomplete_person", "semicolon_in_type", "needless_rate", "bad_also_uses", "bad_fallback",
    "mixed_kinds", "reserved_oversold", "ambiguous_section", "zone_lacks_type", "lot_in_several_zones", "mixed_rows",
    # Counts
    "too_many_readings", "mostly_unreadable", "entries_and_exits", "ambiguous_measure", "missing_year", "missing_day",
    "lot_counted_twice", "missing_level", "rows_of_several_kinds",
    # Only warnings
    "guessed_table", "guessed_column",
    # The last of a list that was cut short
    "more_problems",
]
# fmt: on
