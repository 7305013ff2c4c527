"""What an unattended project needs: what is due, how it fares, and what to tell."""
