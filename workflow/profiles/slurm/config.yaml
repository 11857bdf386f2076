# A Slurm cluster with a shared file system: waveatlas run CONFIG --profile slurm
# Needs `pip install 'waveatlas[slurm]'`. Rules ask for memory and time by the size of their input.
executor: slurm
jobs: 100
cores: 32 # the most that one job, or one group of small jobs, asks for
local-cores: 2
retries: 2 # each asks for more memory and time, and covers a lost node
latency-wait: 60
rerun-incomplete: true
scheduler: greedy
set-threads:
  fit_tile: 4
  project_tile: 1
group-components: # how many small jobs share one submission
  reduction: 4
  projection: 4
  publication: 3
  reports: 6
  studies: 8
