#!/bin/bash
# One colony on eight nodes: sbatch split_colony.sbatch. Submit it again to go on after the time limit.
#SBATCH --nodes=8
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=8
#SBATCH --time=12:00:00
# The ranks get SIGTERM half an hour before the limit, and save a checkpoint.
#SBATCH --signal=TERM@1800
set -eu
out=${SCRATCH:-$PWD}/colony  # Every node must see this folder.
launch=(srun --mpi=pmix --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" rugose)
options=(--threads "$SLURM_CPUS_PER_TASK" --checkpoint-every "2 h")

if [ -e "$out/scenario.toml" ]; then
  "${launch[@]}" resume "$out" "${options[@]}"
else
  "${launch[@]}" run colony --out "$out" "${options[@]}" --set inoculum.shape=disc --set inoculum.diameter="4 mm" \
    --set inoculum.height="200 um" --set box.width=2400 --set box.length=2400 --set output.vtk_every=inf
fi
