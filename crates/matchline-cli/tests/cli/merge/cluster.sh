#!/bin/sh
# Starts a Slurm cluster of one node, runs recipe.sh, and waits for the jobs that it submitted.
#
# These settings check nobody. They are safe only in the namespaces that the test makes for them.
set -eu
if [ $$ -ne 1 ] || [ -n "$(ip -oneline address)" ]; then
    echo "this must be the first process of new process and network namespaces" >&2
    exit 1
fi

hostname localhost
ip link set lo up
# Names resolve only on a host that has an address besides the loopback's.
ip address add 192.0.2.1/32 dev lo

state=$(mktemp -d "$PWD/slurm.XXXXXX")
export SLURM_CONF="$state/slurm.conf"
cat > "$SLURM_CONF" <<SETTINGS
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$state
SlurmdSpoolDir=$state
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES State=UP
SETTINGS

# They log to standard error, which the test shows if it fails.
slurmctld -D &
slurmd -D &
until [ "$(sinfo --noheader --format=%T)" = idle ]; do
    sleep 1
done

sh recipe.sh
while jobs=$(squeue --noheader) && [ -n "$jobs" ]; do
    sleep 1
done
