# The main job: survfit's steps, the published saddlepoint curve and the default
# curve, on two data sets of the survival package. The figure goes to the file
# named as an argument, or else to output/. The README's is made by
# `Rscript scripts/demo.R man/figures/README.png`.

library(survival)
library(saddlesurv)

colours <- c(survfit = "grey35", saddlepoint = "#D55E00", default = "#0072B2")

# Prints the three estimates of survival at `times`, and draws two panels. The
# second shows the densities, and takes the other arguments.
compare <- function(title, data, times, unit, ...) {
  formula <- Surv(time, status) ~ 1
  steps <- survfit(formula, data)
  published <- surv_smooth(formula, data, method = "saddlepoint")
  default <- surv_smooth(formula, data)

  cat("\nSurvival in ", title, "\n", sep = "")
  smooth <- predict(default, times)
  print(digits = 3, row.names = FALSE, data.frame(
    time = times,
    survfit = summary(steps, times = times)$surv,
    saddlepoint = predict(published, times)$estimate,
    default = smooth$estimate,
    smooth[c("conf.low", "conf.high")]
  ))

  plot(default, steps = FALSE, col = colours[3], xlab = unit, main = title)
  lines(steps, conf.int = FALSE, col = colours[1], lwd = 1.5)
  lines(published, col = colours[2])
  legend("topright", names(colours), col = colours, lwd = 2, bty = "n")
  plot(default, type = "density", col = colours[3], xlab = unit, ...)
  grid <- seq(0, par("usr")[2], length.out = 1000)
  lines(saddle_approx(steps, grid, normalize = TRUE), col = colours[2])
  labels <- c("saddlepoint (Daniels)", "default")
  legend("topright", labels, col = colours[2:3], lwd = 2, bty = "n")
}

file <- c(commandArgs(TRUE), file.path("output", "saddlesurv.png"))[1]
dir.create(dirname(file), showWarnings = FALSE)
png(file, width = 1500, height = 860, res = 130, pointsize = 13)
par(mfrow = c(2, 2), mar = c(3.5, 4, 2, 1), font.main = 1, cex.main = 1.1)
compare(
  "stanford2: 184 heart transplants",
  transform(stanford2, time = time / 365.25),
  times = c(0.25, 1, 5),
  unit = "Years",
  main = "The first two years",
  xmax = 2,
  ylim = c(0, 2.5)
)
compare(
  "aml: 11 patients on maintenance",
  subset(aml, x == "Maintained"),
  times = c(12, 24, 48),
  unit = "Weeks",
  ylim = c(0, 0.07)
)
invisible(dev.off())
cat("\nThe plot is in", file, "\n")
