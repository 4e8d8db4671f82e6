! Intel's NX message passing, for fixed and free form alike.
! The manual's page "NX" has the details.
      integer isend, irecv, irecvx, csendrecv, masktrap
      integer iprobe, iprobex, msgdone, msgmerge
      integer infotype, infocount, infonode, infoptype, infopid
      integer mynode, numnodes, nodedim, myhost, myptype, mypid
      integer gray, ginv, mclock
      double precision dclock
      external mclock

      integer FORCE_TYPE
      parameter (FORCE_TYPE = 1073741824)

      integer msginfo(8)
      common /lapse_nx_info/ msginfo
