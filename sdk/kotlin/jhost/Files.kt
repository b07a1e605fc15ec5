@file:OptIn(ExperimentalWasmInterop::class, UnsafeWasmMemoryApi::class)

// Kotlin's own library has no files under WASI. Paths here start at `/`.

package jhost

import kotlin.wasm.ExperimentalWasmInterop
import kotlin.wasm.WasmImport
import kotlin.wasm.unsafe.MemoryAllocator
import kotlin.wasm.unsafe.Pointer
import kotlin.wasm.unsafe.UnsafeWasmMemoryApi
import kotlin.wasm.unsafe.withScopedMemoryAllocator

private const val WASI = "wasi_snapshot_preview1"
private const val ROOT = 3
private const val CHUNK = 1 shl 16
private const val CREATE_OR_TRUNCATE = 9
private const val RIGHT_TO_WRITE = 64L
private const val ENTRY_HEADER = 24

@WasmImport(WASI, "path_open")
private external fun pathOpen(
    folder: Int,
    lookup: Int,
    path: Int,
    length: Int,
    how: Int,
    rights: Long,
    inherited: Long,
    flags: Int,
    result: Int,
): Int

@WasmImport(WASI, "path_create_directory")
private external fun pathCreateDirectory(
    folder: Int,
    path: Int,
    length: Int,
): Int

@WasmImport(WASI, "fd_read")
private external fun fdRead(
    file: Int,
    buffers: Int,
    count: Int,
    result: Int,
): Int

@WasmImport(WASI, "fd_write")
private external fun fdWrite(
    file: Int,
    buffers: Int,
    count: Int,
    result: Int,
): Int

@WasmImport(WASI, "fd_readdir")
private external fun fdReaddir(
    folder: Int,
    buffer: Int,
    size: Int,
    first: Long,
    result: Int,
): Int

@WasmImport(WASI, "fd_close")
private external fun fdClose(file: Int): Int

@WasmImport(WASI, "proc_exit")
private external fun procExit(status: Int)

/** Fails the step with this message. */
fun fail(message: String): Nothing {
    println(message)
    procExit(1)
    error(message)
}

/** The names in a folder, sorted. */
fun list(folder: String): List<String> =
    opened(folder, 0, 0) { memory, descriptor ->
        val buffer = memory.allocate(ENTRY_HEADER + 256)
        val used = memory.allocate(4)
        buildList {
            while (true) {
                verify(fdReaddir(descriptor, buffer.at, ENTRY_HEADER + 256, size.toLong(), used.at), folder)
                if (used.loadInt() == 0) break
                add((buffer + ENTRY_HEADER).load((buffer + 16).loadInt()).decodeToString())
            }
        }
    }

fun readText(path: String): String =
    opened(path, 0, 0) { memory, descriptor ->
        val buffer = memory.allocate(CHUNK)
        val buffers = memory.describe(buffer, CHUNK)
        val count = memory.allocate(4)
        val chunks = mutableListOf<ByteArray>()
        do {
            verify(fdRead(descriptor, buffers.at, 1, count.at), path)
            chunks.add(buffer.load(count.loadInt()))
        } while (count.loadInt() > 0)
        val all = ByteArray(chunks.sumOf { it.size })
        chunks.fold(0) { offset, chunk -> chunk.copyInto(all, offset).let { offset + chunk.size } }
        all.decodeToString()
    }

/** Creates the folders on the way too. */
fun writeText(
    path: String,
    text: String,
) {
    withScopedMemoryAllocator { memory ->
        val name = path.removePrefix("/").encodeToByteArray()
        val start = memory.store(name)
        name.indices.filter { name[it] == '/'.code.toByte() }.forEach { pathCreateDirectory(ROOT, start.at, it) }
    }
    opened(path, CREATE_OR_TRUNCATE, RIGHT_TO_WRITE) { memory, descriptor ->
        val bytes = text.encodeToByteArray()
        val buffers = memory.describe(memory.store(bytes), bytes.size)
        verify(fdWrite(descriptor, buffers.at, 1, memory.allocate(4).at), path)
    }
}

private fun <T> opened(
    path: String,
    how: Int,
    rights: Long,
    use: (MemoryAllocator, Int) -> T,
): T =
    withScopedMemoryAllocator { memory ->
        val name = path.removePrefix("/").encodeToByteArray()
        val result = memory.allocate(4)
        verify(pathOpen(ROOT, 0, memory.store(name).at, name.size, how, rights, 0, 0, result.at), path)
        try {
            use(memory, result.loadInt())
        } finally {
            fdClose(result.loadInt())
        }
    }

private fun verify(
    errno: Int,
    path: String,
) = check(errno == 0) { "$path: WASI error $errno" }

private val Pointer.at: Int get() = address.toInt()

private fun Pointer.load(size: Int) = ByteArray(size) { (this + it).loadByte() }

private fun MemoryAllocator.store(bytes: ByteArray): Pointer =
    allocate(bytes.size + 1).also { start -> bytes.forEachIndexed { index, byte -> (start + index).storeByte(byte) } }

private fun MemoryAllocator.describe(
    buffer: Pointer,
    size: Int,
): Pointer =
    allocate(8).also {
        it.storeInt(buffer.at)
        (it + 4).storeInt(size)
    }
