# Times the main fitters on stanford2. Run it by: scripts/benchmark small

source("scripts/timing.R")
use(stanford2)
calls <- fitters[1:4]
times <- race(c(calls, alist(survfit = survfit(formula, cohort))), turns = 15)
table <- against(times, names(calls), "survfit")
write_speed("small", markdown_table(table))
write_speed_headline("`stanford2`", times)
