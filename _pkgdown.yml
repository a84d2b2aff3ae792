# The site's layout. scripts/site builds it.
destination: output/site

template:
  bootstrap: 5

home:
  sidebar:
    structure: [license, citation]

navbar:
  structure:
    left: [intro, articles, reference, news]
    right: [search]

articles:
  - title: Start here
    navbar: ~
    contents:
      - saddlesurv
      - two-arm-trial
      - saddlepoint
      - adjusting
      - extrapolation
      - kaplan-meier
      - small-samples
  - title: When other events intervene
    navbar: When other events intervene
    contents:
      - dependent-censoring
      - competing-risks
  - title: Evidence
    navbar: Evidence
    contents:
      - accuracy

reference:
  - title: Overview
    contents:
      - saddlesurv-package
  - title: Estimate a curve
    desc: Each takes a formula and data, as `survfit()` does.
    contents:
      - surv_smooth
      - surv_km
      - surv_turnbull
      - surv_parametric
      - surv_hazard
      - surv_presmooth
      - surv_ecdf
  - title: Read and plot a fit
    contents:
      - plot.saddlesurv_fit
      - summary.saddlesurv_fit
      - predict.saddlesurv_fit
      - quantile.saddlesurv_fit
      - surv_rmst
      - fit-coefficients
      - fit-subset
  - title: Compare groups
    contents:
      - surv_compare
      - plot.saddlesurv_comparison
      - surv_test
      - surv_hr
      - plot.saddlesurv_hr
      - saddlesurv-adjustment
  - title: Allow for competing risks
    contents:
      - surv_incidence
  - title: Allow for dependent censoring
    contents:
      - surv_slud
      - surv_copula
      - slud_bounds
      - slud_tipping
  - title: Forecast and simulate
    contents:
      - surv_forecast
      - plot.saddlesurv_forecast
      - surv_draws
      - simulate.saddlesurv_fit
  - title: Work with databases and other packages
    contents:
      - saddlesurv-databases
      - as.data.frame.saddlesurv_fit
      - as_survfit
      - fit-elements
  - title: Study the methods
    desc: The published saddlepoint formulas, and a simulation study of any estimator.
    contents:
      - saddle_approx
      - plot.saddlesurv_approx
      - saddle_cgf
      - saddle_dist
      - surv_study
