! The model of studies/chain-diagram.toml for AUTO-07p, with its exact derivatives and a first equilibrium.
SUBROUTINE FUNC(NDIM, U, ICP, PAR, IJAC, F, DFDU, DFDP)
  IMPLICIT NONE
  INTEGER :: NDIM, ICP(*), IJAC
  DOUBLE PRECISION :: U(NDIM), PAR(*), F(NDIM), DFDU(NDIM, NDIM), DFDP(NDIM, *), P, Q
  P = 1 / (1 + PAR(1) * U(1))
  Q = 1 / (1 + 2 * U(2))
  F(1) = U(1) * (1 - U(1)) - 5 * U(1) * U(2) * P
  F(2) = 5 * U(1) * U(2) * P - 0.1D0 * U(2) * U(3) * Q - 0.4D0 * U(2)
  F(3) = 0.1D0 * U(2) * U(3) * Q - 0.01D0 * U(3)
  IF (IJAC == 0) RETURN
  DFDU(1, :) = [1 - 2 * U(1) - 5 * U(2) * P * P, -5 * U(1) * P, 0D0]
  DFDU(2, :) = [5 * U(2) * P * P, 5 * U(1) * P - 0.1D0 * U(3) * Q * Q - 0.4D0, -0.1D0 * U(2) * Q]
  DFDU(3, :) = [0D0, 0.1D0 * U(3) * Q * Q, 0.1D0 * U(2) * Q - 0.01D0]
  IF (IJAC == 1) RETURN
  DFDP(1:3, 1) = [1, -1, 0] * 5 * U(2) * (U(1) * P)**2
END

SUBROUTINE STPNT(NDIM, U, PAR, T)
  IMPLICIT NONE
  INTEGER :: NDIM
  DOUBLE PRECISION :: U(NDIM), PAR(*), T
  PAR(1) = 2
  U = [0.75D0, 0.125D0, 13.75D0]
END

SUBROUTINE BCND
END
SUBROUTINE ICND
END
SUBROUTINE FOPT
END
SUBROUTINE PVLS
END
