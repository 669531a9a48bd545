"""What a real shift adds to a still window: times, priorities, big orders, and a plan that exists already."""
