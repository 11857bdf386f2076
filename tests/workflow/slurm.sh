#!/usr/bin/env bash
# Run a command beside a real one-node Slurm; by default, the tests that need one.
#
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The cluster lives in
# namespaces of its own: it has only a loopback network, leaves the machine's /etc/slurm and
# /etc/munge as they are, and ends with the command.
set -euo pipefail

if [[ -z ${WAVEATLAS_TEST_SLURM:-} ]]; then
    for tool in slurmctld slurmd sbatch munged ip; do
        command -v "$tool" >/dev/null || {
            echo "$tool is missing: apt-get install slurmctld slurmd slurm-client munge iproute2" >&2
            exit 1
        }
    done
    WAVEATLAS_TEST_SLURM=1 exec unshare --net --mount --uts --pid --mount-proc --kill-child \
        bash "$0" "$@"
fi

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, Slurm resolves no address

# Snakemake's jobs drop SLURM_CONF, so the files must be in their usual places.
for folder in /etc/slurm /etc/munge /run /var/spool; do
    mount -t tmpfs -o mode=755 tmpfs "$folder"
done
mkdir -p /run/munge /var/spool/slurmctld /var/spool/slurmd
(umask 077 && head -c 1024 /dev/urandom >/etc/munge/munge.key)
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=waveatlas
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
StateSaveLocation=/var/spool/slurmctld
SlurmdSpoolDir=/var/spool/slurmd
SlurmctldLogFile=/var/spool/slurmctld.log
SlurmdLogFile=/var/spool/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=32 RealMemory=64000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

munged --force --log-file /run/munge/log --seed-file /run/munge/seed
slurmctld
slurmd
for _ in {1..60}; do
    [[ $(sinfo --noheader --format %t) == idle ]] && break
    sleep 1
done
sinfo

[[ $# -gt 0 ]] || set -- python -m pytest "$(dirname "$0")/test_slurm.py"
"$@"
