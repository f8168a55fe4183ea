"""Validate: ``study`` computes the paper's simulation study, ``charts`` plots it, and ``tab`` runs both."""
