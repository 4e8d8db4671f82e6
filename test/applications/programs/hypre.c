/* Solves Poisson's equation on a square with hypre: conjugate gradients, preconditioned by multigrid. */
#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <stdio.h>

enum { side = 48, unknowns = side * side };

static HYPRE_ParCSRMatrix laplacian(HYPRE_BigInt first, HYPRE_BigInt last) {
  HYPRE_IJMatrix matrix;
  void* object = NULL;
  HYPRE_IJMatrixCreate(MPI_COMM_WORLD, first, last, first, last, &matrix);
  HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
  HYPRE_IJMatrixInitialize(matrix);
  for (HYPRE_BigInt row = first; row <= last; ++row) {
    const double values[] = {4, -1, -1, -1, -1};
    HYPRE_BigInt columns[5] = {row};
    HYPRE_Int count = 1;
    if (row >= side) columns[count++] = row - side;
    if (row % side > 0) columns[count++] = row - 1;
    if (row % side < side - 1) columns[count++] = row + 1;
    if (row + side < unknowns) columns[count++] = row + side;
    HYPRE_IJMatrixSetValues(matrix, 1, &count, &row, columns, values);
  }
  HYPRE_IJMatrixAssemble(matrix);
  HYPRE_IJMatrixGetObject(matrix, &object);
  return object;
}

static HYPRE_ParVector constant(HYPRE_BigInt first, HYPRE_BigInt last, double value) {
  HYPRE_IJVector vector;
  void* object = NULL;
  HYPRE_IJVectorCreate(MPI_COMM_WORLD, first, last, &vector);
  HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
  HYPRE_IJVectorInitialize(vector);
  for (HYPRE_BigInt row = first; row <= last; ++row) HYPRE_IJVectorSetValues(vector, 1, &row, &value);
  HYPRE_IJVectorAssemble(vector);
  HYPRE_IJVectorGetObject(vector, &object);
  return object;
}

int main(int argc, char** argv) {
  int rank = 0, size = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  HYPRE_Init();
  const HYPRE_BigInt first = unknowns * rank / size, last = unknowns * (rank + 1) / size - 1;
  HYPRE_ParCSRMatrix matrix = laplacian(first, last);
  HYPRE_ParVector load = constant(first, last, 1), solution = constant(first, last, 0);

  HYPRE_Solver solver, multigrid;
  HYPRE_BoomerAMGCreate(&multigrid);
  HYPRE_BoomerAMGSetMaxIter(multigrid, 1);
  HYPRE_BoomerAMGSetTol(multigrid, 0);
  HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &solver);
  HYPRE_ParCSRPCGSetTol(solver, 1e-10);
  HYPRE_ParCSRPCGSetPrecond(solver, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, multigrid);
  HYPRE_ParCSRPCGSetup(solver, matrix, load, solution);
  const int failed = HYPRE_ParCSRPCGSolve(solver, matrix, load, solution);

  HYPRE_Int iterations = 0;
  double energy = 0;
  HYPRE_ParCSRPCGGetNumIterations(solver, &iterations);
  HYPRE_ParVectorInnerProd(load, solution, &energy);
  if (rank == 0) printf("%d iterations\nenergy %.12e\n", (int)iterations, energy);
  HYPRE_Finalize();
  MPI_Finalize();
  return failed;
}
