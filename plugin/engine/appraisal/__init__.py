"""What a project or a toll changes, and what that is worth."""
