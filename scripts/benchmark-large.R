# Times the main fitters on a million rows. Run it by: scripts/benchmark large

source("scripts/timing.R")
use(make_data(1e6))
times <- race(c(fitters, alist(
  survfit = survfit(formula, cohort),
  order = order(cohort$time),
  prodlim = prodlim::prodlim(formula, cohort)
)))
table <- rbind(
  against(times, names(fitters)[-2], "survfit"),
  against(times, names(fitters)[1:2], c("prodlim", "order"))
)
write_speed("large", markdown_table(table), "prodlim")
write_speed_headline("a million rows", times)
write_machine()
