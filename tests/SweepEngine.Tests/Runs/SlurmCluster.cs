using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Security.Cryptography;
using SweepEngine.Tests.Support;

namespace SweepEngine.Tests.Runs;

/// <summary>
/// A real Slurm of one node and two cores. It listens on loopback, keeps everything in a temporary folder, and ends
/// with the test.
/// </summary>
internal sealed class SlurmCluster : IDisposable
{
    private readonly ScratchFolder home = new();
    private readonly List<ChildProcess> daemons = [];

    public void Start()
    {
        Requires.That(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "root on Linux, to start Slurm");
        var munged = Requires.Program("munged");
        var slurmctld = Requires.Program("slurmctld");
        var slurmd = Requires.Program("slurmd");
        int[] ports = FreePorts();
        File.WriteAllBytes(home["key"], RandomNumberGenerator.GetBytes(128));
        home.Write("slurm.conf", $"""
            ClusterName=test
            SlurmctldHost=localhost(127.0.0.1)
            SlurmctldPort={ports[0]}
            SlurmdPort={ports[1]}
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            AuthInfo=socket={home["munge"]}
            StateSaveLocation={home["state"]}
            SlurmdSpoolDir={home["spool"]}
            SlurmctldPidFile={home["slurmctld.pid"]}
            SlurmdPidFile={home["slurmd.pid"]}
            MailProg=/bin/true
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SchedulerParameters=sched_interval=1,batch_sched_delay=0
            SlurmdParameters=config_overrides
            NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
            PartitionName=other Nodes=localhost Default=YES State=DOWN
            PartitionName=short Nodes=localhost State=DOWN
            """);
        daemons.Add(new ChildProcess(munged, [
            "--foreground", "--force", $"--socket={home["munge"]}", $"--key-file={home["key"]}",
            $"--pid-file={home["munge.pid"]}", $"--seed-file={home["seed"]}", "--origin=127.0.0.1"]));
        ChildProcess.WaitUntil(() => Path.Exists(home["munge"]), "munge listened");

        // The daemons bind to the address of the host's name, so they get a name of their own.
        foreach (var daemon in new[] { slurmctld, slurmd })
        {
            daemons.Add(Launch("unshare", "--uts", "sh", "-c", "hostname localhost && exec \"$0\" -D", daemon));
        }

        bool IsUp() => Run("sinfo", "-ho", "%t").Out.Contains("idle");
        ChildProcess.WaitUntil(() => daemons.Exists(daemon => daemon.HasExited) || IsUp(), "Slurm was up", 200);
        daemons.Find(daemon => daemon.HasExited)?.Wait().Expect(-1);
        var listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners()
            .Where(listener => ports.Contains(listener.Port));
        Assert.Equal([IPAddress.Loopback, IPAddress.Loopback], listeners.Select(listener => listener.Address));
    }

    /// <summary>Runs a program that sees this cluster and no other.</summary>
    public Outcome Run(string program, params string[] arguments)
    {
        using var child = Launch(program, arguments);
        return child.Wait();
    }

    public void Dispose()
    {
        if (daemons.Count == 3 && !daemons.Exists(daemon => daemon.HasExited))
        {
            Run("scancel", "--user=root");
            ChildProcess.WaitUntil(() => Run("squeue", "-h").Out is "", "the jobs had ended", 200);
        }

        daemons.ForEach(daemon => daemon.Dispose());
        home.Dispose();
    }

    private static int[] FreePorts()
    {
        using TcpListener one = new(IPAddress.Loopback, 0), other = new(IPAddress.Loopback, 0);
        one.Start();
        other.Start();
        return [((IPEndPoint)one.LocalEndpoint).Port, ((IPEndPoint)other.LocalEndpoint).Port];
    }

    private ChildProcess Launch(string program, params string[] arguments) =>
        new(program, arguments, home.Root, new() { ["SLURM_CONF"] = home["slurm.conf"] });
}
