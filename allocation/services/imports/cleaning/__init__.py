"""What is kept of the cleaning up in an import's preview.

memory     answers, from one import to the next
columns    the meanings of columns among them
left_out   the rows left out, in the preview and the history
"""
