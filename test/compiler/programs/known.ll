; Counts that can be read off the text. Each comment gives what the next probe prints.
target triple = "x86_64-pc-linux-gnu"

@buffer = global [4096 x i8] zeroinitializer
@size = global i64 800

declare void @probe()
declare void @llvm.assume(i1)
declare void @llvm.memmove.p0.p0.i64(ptr, ptr, i64, i1)
declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
declare void @llvm.lifetime.start.p0(i64, ptr)
declare void @llvm.lifetime.end.p0(i64, ptr)

; 1 + 4 * trips + 1
define void @loop(i64 %trips) {
entry:
  br label %body
body:
  %i = phi i64 [ 0, %entry ], [ %next, %body ]
  store volatile i64 %i, ptr @buffer
  %next = add nuw i64 %i, 1
  %more = icmp ult i64 %next, %trips
  br i1 %more, label %body, label %done
done:
  ret void
}

define i32 @main() {
  ; 1: all is free but the call
  %slot = alloca i64
  call void @llvm.lifetime.start.p0(i64 8, ptr %slot)
  %address = ptrtoint ptr %slot to i64
  %real = bitcast i64 %address to double
  call void @llvm.assume(i1 true)
  call void @llvm.lifetime.end.p0(i64 8, ptr %slot)
  call void @probe()
  ; 1 + 4002 + 1
  call void @loop(i64 1000)
  call void @probe()
  ; (1 + 64 / 8) + 1
  call void @llvm.memset.p0.i64(ptr @buffer, i8 0, i64 64, i1 false)
  call void @probe()
  ; 1 + (1 + 800 / 8) + 1
  %size = load i64, ptr @size
  call void @llvm.memmove.p0.p0.i64(ptr @buffer, ptr getelementptr (i8, ptr @buffer, i64 8), i64 %size, i1 false)
  call void @probe()
  ret i32 0
}
