"""Every model by its name. A line here adds it to methods, settings and the contract test."""

from models.families import ar, arima, elasticity, rhw, robust, simple, smoothing, trend, var, vecm
from models.interface import Model

MODELS: dict[str, Model] = {
    "rw": simple.RW,
    "drift": simple.DRIFT,
    "sdrift": simple.SDRIFT,
    "growth": simple.GROWTH,
    "mean": simple.MEAN,
    "rhw": rhw.RHW,
    "ar2": ar.AR2,
    "ar": ar.AR,
    "var": var.VAR,
    "elasticity": elasticity.ELASTICITY,
    "rtheta": robust.RTHETA,
    "rdrift": robust.RDRIFT,
    "rgrowth": robust.RGROWTH,
    "trend": trend.TREND,
    "exptrend": trend.EXPTREND,
    "ses": smoothing.SES,
    "holt": smoothing.HOLT,
    "hw_add": smoothing.HW_ADD,
    "hw_mul": smoothing.HW_MUL,
    "hw_exp": smoothing.HW_EXP,
    "arima": arima.ARIMA,
    "arimax": arima.ARIMAX,
    "vecm": vecm.VECM,
}
