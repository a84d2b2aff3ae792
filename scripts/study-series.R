# Real series for the accuracy study. The constants of the tail were chosen on
# the first set.

library(survival)
data("bmt", "kidtran", "std", "larynx", "bfeed", package = "KMsurv")

designed_on <- list(
  with(subset(colon, etype == 1), Surv(time, status)),
  with(subset(colon, etype == 2), Surv(time, status)),
  with(rotterdam, Surv(dtime, death)),
  with(rotterdam, Surv(rtime, recur)),
  with(nwtco, Surv(edrel, rel)),
  with(mgus2, Surv(futime, death)),
  with(flchain, Surv(futime, death)),
  with(gbsg, Surv(rfstime, status)),
  with(pbc, Surv(time, status == 2)),
  with(lung, Surv(time, status)),
  with(myeloid, Surv(futime, death)),
  with(nafld1, Surv(futime, status))
)
other_series <- list(
  with(veteran, Surv(time, status)),
  with(retinopathy, Surv(futime, status)),
  with(mgus, Surv(futime, death)),
  with(myeloma, Surv(futime, death)),
  with(stanford2, Surv(time, status)),
  with(udca1, Surv(futime, status)),
  with(rats, Surv(time, status)),
  with(transplant, Surv(futime, event == "ltx")),
  with(mgus2, Surv(ptime, pstat)),
  with(MASS::Melanoma, Surv(time, status == 1)),
  with(MASS::Aids2, Surv(death - diag, status == "D")),
  with(bmt, Surv(t2, d3)),
  with(kidtran, Surv(time, delta)),
  with(std, Surv(time, rinfct)),
  with(larynx, Surv(time, delta)),
  with(bfeed, Surv(duration, delta))
)
