"""The audit for a reader: the article, the report and the summary, and what they share."""
