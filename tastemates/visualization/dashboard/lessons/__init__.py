"""The course: what each lesson asks, what a run answers, and all of it as one file."""
