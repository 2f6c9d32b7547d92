"""What every procedure uses to show an answer: summaries and figures."""
