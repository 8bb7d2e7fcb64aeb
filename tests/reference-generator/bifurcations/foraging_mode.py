from tools import Model, cycle, cycle_head, cycle_point, of, special, special_head, twice, write

m = Model(
    dict(R="r*R*(1 - R/K) - fC*C", C="sC*fC*C - fP*P - mC*C", P="sP*fP*P - mP*P"),
    dict(K=1.5, theta=0, w=1.79, gamma=1.75, r=2.5,
         DC=0.5, DP=0.25, betaC=0.1, betaP=0.5, mC=0.1, mP=0.1, sC=0.2, sP=0.2),
    dict(v="gamma*exp(-theta*P)", aC="DC*v", aP="DP*sqrt(w**2 + v**2)",
         fC="aC*R/(1 + aC*betaC*R)", fP="aP*C/(1 + aP*betaP*C)"),
)
hopfs, points, cycles = [], [], []
for theta in (0, 0.5, 1):
    u, q = m.solve([1, 1.1, 0.1], dict(theta=theta))
    (hopf,) = of(m.run(u, ["K"], par=q, stop=dict(K=30), DSMAX=0.1), "HB")
    hopfs.append([theta] + special(m, hopf, "K"))
    c = twice(
        lambda n: m.run(hopf, ["K", "period"], IPS=2, NTST=n, DSMAX=0.2, at=dict(K=[9, 10, 12]), STOP=["PD1"]), "K"
    )
    assert {p.type for p in c} == {"UZ", "PD"}
    points.append([theta] + cycle_point(m, c[-1], "K"))
    cycles += [[theta] + cycle(m, p, "K") for p in of(c, "UZ")]
write("auto_foraging_mode_hopf.csv", "theta," + special_head(m, "K"), hopfs, 12)
write("auto_foraging_mode_cycle_points.csv", "theta,kind,K,period", points)
write("auto_foraging_mode_cycles.csv", "theta," + cycle_head(m, "K"), cycles)
