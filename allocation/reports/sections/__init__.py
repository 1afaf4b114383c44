"""What a report says, as sentences and tables. A renderer decides how they look."""
