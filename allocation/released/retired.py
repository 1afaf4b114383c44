"""Released constants that nothing uses any longer."""

LOTS_CHARTED = 14
CHANGES_FIRST = 10
SELL = "How many of each permit to sell"
EVIDENCE = (
    "On one campus with known routes, a plan made wholly on estimates stated a walk about a quarter too low, and its "
    "true walk was 7% to 15% above the best."
)
