"""The half of each verb that runs in a worker process. It works on node positions."""
