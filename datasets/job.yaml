# yaml-language-server: $schema=../job.schema.json
# Run it with "ultrashed job datasets/job.yaml". Paths start at this file's folder.
inputs:
  - "*.png"
output: ../results/job

options:
  # With "find" the job does what "ultrashed segment" does, and without it what "ultrashed run" does.
  find: regions
  gather: true

cuts:
  - name: fine
    size: 400
  - name: coarse
    regions: 20
    outputs: [labels, mean, table]

# Only "ultrashed schedule" reads this: every night at two.
schedule:
  cron: "0 2 * * *"
  timezone: Europe/Paris
