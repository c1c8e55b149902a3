"""What the `auto` searches share: their driver, their drafts, and districts with routes."""
