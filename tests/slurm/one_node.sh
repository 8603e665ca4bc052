#!/usr/bin/env bash
# one_node.sh FOLDER COMMAND...: run the command beside a real one-node Slurm.
#
# Slurm lives in its own network, mount and process namespaces. So it listens on a private
# loopback, leaves the machine's own configuration alone, and ends when the command does.
set -euo pipefail
if [ $$ != 1 ]; then
    exec unshare --net --mount --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi
folder=$1
shift
ip link set lo up
ip address add 127.0.0.2/8 dev lo # getaddrinfo fails where 127.0.0.1 is the only address
hostname localhost
mkdir -p "$folder"/{etc,state,spool}
mount -t tmpfs tmpfs /run
mkdir /run/munge

cat > "$folder/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$folder/jobs.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MinJobAge=${MIN_JOB_AGE:-300}
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONF
echo CgroupPlugin=cgroup/v1 > "$folder/etc/cgroup.conf"
mount --bind "$folder/etc" /etc/slurm # the executor plugin drops SLURM_CONF

(umask 077 && head -c 128 /dev/urandom > /run/munge/key)
munged --force --key-file /run/munge/key --log-file /run/munge/log --seed-file /run/munge/seed
slurmctld
slurmd
timeout 60 bash -c 'until [ "$(sinfo --noheader --format %t)" = idle ]; do sleep 1; done' ||
    { tail "$folder"/*.log && exit 1; }
"$@"
