namespace SweepEngine.Kernels.Integration;

/// <summary>Finds the cycles of a directed graph in time that grows with its edges, by Tarjan's method.</summary>
internal static class Cycles
{
    /// <summary>Whether each vertex lies on a cycle with others.</summary>
    /// <param name="edges">For each vertex, those that it points to.</param>
    public static bool[] Through(List<int>[] edges)
    {
        const int Closed = int.MaxValue;
        var isOnCycle = new bool[edges.Length];

        // When each vertex was reached, counted from 1, and the earliest open one that it leads to.
        var arrival = new int[edges.Length];
        var earliest = new int[edges.Length];
        var nextEdge = new int[edges.Length];
        var open = new Stack<int>();
        var path = new Stack<int>();
        var reached = 0;
        void Reach(int vertex)
        {
            earliest[vertex] = arrival[vertex] = ++reached;
            open.Push(vertex);
            path.Push(vertex);
        }

        for (var first = 0; first < edges.Length; first++)
        {
            if (arrival[first] == 0)
            {
                Reach(first);
            }

            while (path.TryPeek(out var vertex))
            {
                if (nextEdge[vertex] < edges[vertex].Count)
                {
                    var target = edges[vertex][nextEdge[vertex]];
                    if (arrival[target] == 0)
                    {
                        Reach(target);
                        continue;
                    }

                    earliest[vertex] = Math.Min(earliest[vertex], earliest[target]);
                    nextEdge[vertex]++;
                    continue;
                }

                path.Pop();
                if (earliest[vertex] == arrival[vertex])
                {
                    var isAlone = open.Peek() == vertex;
                    while (earliest[vertex] != Closed)
                    {
                        var member = open.Pop();
                        isOnCycle[member] = !isAlone;
                        earliest[member] = Closed;
                    }
                }
            }
        }

        return isOnCycle;
    }
}
