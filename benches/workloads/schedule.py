import heapq

machines = [(machine, machine) for machine in range(500)]
for job in range(300000):
    free, machine = heapq.heappop(machines)
    heapq.heappush(machines, (free + job * 7919 % 1000 * 1000, machine))
print(machines[0][0])
