"""The Data page's forms and preview."""
