"""Why a venue has no valid assignment, and what would mend it."""
