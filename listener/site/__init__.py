"""A site of several listeners: what they tell each other through a broker, and what each makes of that."""
