c     NX from Fortran: each kind of argument that differs from C's.
      program calls
      implicit none
      include 'fnx.h'
      external noted, larger
      integer me, n, right, got, id, info(8), v(2), w(2), total
      integer all(8), lengths(8), seen(4), inbox, i
      common /state/ seen, inbox
      double precision d, dwork
      real s, swork
      logical l(2), lwork(2)

      me = mynode()
      n = numnodes()
      right = mod(me + 1, n)
      call csend(FORCE_TYPE + 1, me, 4, right, 0)
      call crecv(-1, got, 4)
      print 1, me, got, infotype(), infocount(), infonode(), msginfo(3)
      call gsync()

      id = irecvx(ibset(4, 31), got, 4, -1, -1, info)
      call msgwait(isend(2, me + 10, 4, right, 0))
      do while (msgdone(id) .eq. 0)
        call flick()
      end do
      print 1, me, got, info(1), info(2), info(3)

      seen(1) = 0
      call hrecv(3, inbox, 4, noted)
      v(1) = right
      call gsendx(3, me + 20, 4, v, 1)
      do while (seen(1) .eq. 0)
        call flick()
      end do
      print 1, me, inbox, seen

      v(1) = me
      v(2) = 1
      call gisum(v, 2, w)
      d = me
      call gdhigh(d, 1, dwork)
      s = me + 1
      call gsprod(s, 1, swork)
      l(1) = me .eq. 1
      l(2) = .false.
      call glor(l, 2, lwork)
      print 1, me, v, nint(d), nint(s), merge(1, 0, l)

      call gcol(me * me, 4, all, 32, total)
      lengths = 4
      call gcolx(me + 5, lengths, all(n + 1))
      got = me
      call gopf(got, 4, w, larger)
      print 1, me, total, (all(i), i = 1, 2 * n), got
      if (dclock() .lt. 0 .or. mclock() .lt. 0) print *, 'too early'
    1 format (i0, ':', 9(1x, i0))
      end

      subroutine noted(type, count, node, ptype)
      integer type, count, node, ptype, seen(4), inbox
      common /state/ seen, inbox
      seen = (/ type, count, node, ptype /)
      end

      subroutine larger(x, work)
      integer x, work
      x = max(x, work)
      end
