"""Planning a job, running its blocks, and keeping what they give."""
