"""Where the admitted people park: `placement` for groups, `assignment` for named people."""
