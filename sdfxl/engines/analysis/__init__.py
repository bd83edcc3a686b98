"""The measures, the methods that give them, and what each method honours."""
