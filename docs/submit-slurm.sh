#!/usr/bin/env bash
# Solves experiments as a Slurm job array, then assembles the results in a dependent job.
#
#   submit-slurm.sh SHARDS OUT PATH...
#
# OUT and the experiments must be on a disk that all nodes share. ISOCOVER names the binary, and
# CPUS the cores of each job. Slurm's own SBATCH_PARTITION, SBATCH_TIMELIMIT and the like apply.
# After a time-out, submit again: only the missing cases are solved.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS OUT PATH..." >&2
    exit 2
fi
shards=$1
out=$2
shift 2
cpus=${CPUS:-1}
run=("${ISOCOVER:-isocover}" run --out "$out" --jobs "$cpus" "$@")

# Bad input is refused here, before anything waits in the queue.
"${run[@]}" --dry-run | tail -n 1
logs=$out/slurm-logs
mkdir -p "$logs"

array=$(sbatch --parsable --job-name=isocover --cpus-per-task="$cpus" --array="1-$shards" \
    --output="$logs/shard-%A-%a.log" /dev/stdin "$shards" "${run[@]}" <<'JOB'
#!/usr/bin/env bash
exec "${@:2}" --shard "$SLURM_ARRAY_TASK_ID/$1"
JOB
)

# `afterany`, because a shard exits with 1 when a case fails, and the rest should still be written.
assembly=$(sbatch --parsable --job-name=isocover-assemble --cpus-per-task="$cpus" \
    --dependency="afterany:${array%%;*}" --output="$logs/assemble-%j.log" /dev/stdin "${run[@]}" <<'JOB'
#!/usr/bin/env bash
exec "$@"
JOB
)
echo "submitted the array ${array%%;*} and the assembly ${assembly%%;*}; logs go to $logs"
