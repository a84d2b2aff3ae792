# Times the default curve's hazard against other smooth estimators. Run it by:
# scripts/benchmark rivals

source("scripts/timing.R")
source("scripts/study-models.R")
suppressPackageStartupMessages(library(rstpm2))
use(make_data(200))
cohort$status <- cohort$status == 1
# The rivals work in log time.
grid[1] <- grid[2] / 2

times <- race(alist(
  ours = predict(surv_smooth(formula, cohort), grid, "hazard"),
  GAM = gam_hazard(cohort, grid),
  rstpm2 = predict(
    stpm2(Surv(time, status) ~ 1, cohort, df = 3),
    data.frame(time = grid),
    type = "hazard",
    se.fit = TRUE
  ),
  flexsurv = summary(
    flexsurv::flexsurvspline(formula, data = cohort, k = 2),
    t = grid,
    type = "hazard"
  )
))
work <- "surv_smooth and predict, hazard"
table <- against(times, rep("ours", 3), names(times)[-1], work)
write_speed("rivals", markdown_table(table), c("mgcv", "rstpm2", "flexsurv"))
