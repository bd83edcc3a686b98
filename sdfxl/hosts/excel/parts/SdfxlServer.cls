' The line to the one Python process, through the xlwings DLL. This is a class because a cell can call any
' procedure of a standard module. The command is fixed at install time, and no workbook is ever sent to Python.
'
' The declarations and their use come from xlwings:
$notice
Option Explicit

#If Win64 Then
    Private Const DLL_NAME As String = "$dll64"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "$dll64" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#Else
    Private Const DLL_NAME As String = "$dll32"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "$dll32" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private Const SERVER_MODULE As String = "$module"
Private Const ERROR_MARK As String = "$error_mark"
Private Const ACTIVATE_MODE As Long = 1
Private Const KILL_MODE As Long = -1
Private Const USER_INTERFACE As Long = 2
Private Const FRENCH_ID As Long = 12
Private Const RETRY_SECONDS As Long = 10

' That of Excel's menus.
Public Language As String

Private dllLoaded As Boolean
Private startFault As String
Private nextStart As Date
' Why calls got no answer from Python, which lists them in SDFXL_ERRORS when it next answers.
Private notes As String

Public Function Answer(ByVal functionName As String, given As Variant) As Variant
    Dim place As String, sent As Variant, reply As Variant, python As Object, i As Long
    Dim failure As Long, advice As String
    On Error GoTo Failed
    failure = xlErrValue
    If TypeName(Application.Caller) = "Range" Then place = Application.Caller.Address(False, False, xlA1, True)
    ReDim sent(0 To UBound(given) + 4)
    sent(0) = functionName
    sent(1) = place
    sent(2) = notes
    sent(3) = Language
    For i = 0 To UBound(given)
        If Not IsMissing(given(i)) Then sent(i + 4) = ValuesOf(given(i))
    Next i

    Set python = Started()
    If python Is Nothing Then
        Answer = Unavailable(functionName)
        Exit Function
    End If
    failure = xlErrNum
    advice = Say("stopped far past the time limit, or out of memory; run sdfxl calc on the command line") & ". "
    reply = python.CallUDF(SERVER_MODULE, "answer", (sent))
    notes = ""
    If VarType(reply) = vbString Then
        If Left$$(reply, Len(ERROR_MARK)) = ERROR_MARK Then reply = CVErr(CLng(Mid$$(reply, Len(ERROR_MARK) + 1)))
    End If
    Answer = reply
    Exit Function
Failed:
    If Len(notes) < 10000 Then notes = notes & functionName & vbTab & place & vbTab & advice & Err.Description & vbFormFeed
    Answer = CVErr(failure)
End Function

Private Sub Class_Initialize()
    Language = "en"
    On Error Resume Next
    Language = IIf(Application.LanguageSettings.LanguageID(USER_INTERFACE) Mod 1024 = FRENCH_ID, "fr", "en")
End Sub

' The French is filled in when the add-in is built.
Public Function Say(ByVal english As String, ByVal french As String) As String
    Say = IIf(Language = "fr", french, english)
End Function

' A command of the ribbon. It raises an error when Python does not start.
Public Function Perform(ByVal action As String, arguments As Variant) As Variant
    Dim python As Object
    Set python = Started()
    If python Is Nothing Then Err.Raise 1000, "sdfxl", startFault
    Perform = python.CallUDF(SERVER_MODULE, action, (arguments))
End Function

Public Sub Restart()
    Dim unused As Variant
    nextStart = 0
    If dllLoaded Then XLPyDLLActivateAuto unused, ServerCommand(), KILL_MODE
End Sub

' Value2, because Value rounds cells formatted as currency.
Private Function ValuesOf(argument As Variant) As Variant
    Dim block As Range, used As Range
    If Not IsObject(argument) Then
        ValuesOf = argument
        Exit Function
    End If
    Set block = argument
    If block.Areas.Count > 1 Then Err.Raise 1001, "sdfxl", Say("an argument is several separate ranges; give one block of cells")
    If block.Rows.Count = block.Worksheet.Rows.Count Then
        Set used = block.Worksheet.UsedRange
        Set block = block.Resize(used.Row + used.Rows.Count - 1, block.Columns.Count)
    End If
    ValuesOf = block.Value2
End Function

' The DLL starts the process if it is not running, and ends it with Excel.
Private Function Started() As Object
    Dim result As Variant, dllFolder As String, dllPath As String
    If Now < nextStart Then Exit Function
    On Error GoTo Failed
    If Not dllLoaded Then
        dllFolder = $dll_folder
        dllPath = dllFolder & "\" & DLL_NAME
        If LoadLibraryW(StrPtr(dllPath)) = 0 Then Err.Raise 1000, "sdfxl", dllPath & " " & Say("cannot be loaded")
        dllLoaded = True
    End If
    If XLPyDLLActivateAuto(result, ServerCommand(), ACTIVATE_MODE) <> 0 Then Err.Raise 1000, "sdfxl", CStr(result)
    Set Started = result
    Exit Function
Failed:
    startFault = Err.Description
    startFault = Say("sdfxl does not start; run sdfxl doctor.") & " " & startFault
    nextStart = DateAdd("s", RETRY_SECONDS, Now)
End Function

Private Function Unavailable(ByVal functionName As String) As Variant
    Dim table(0 To 1, 0 To 3) As Variant, i As Long
    Unavailable = CVErr(xlErrNA)
    If functionName <> "SDFXL_ERRORS" Then Exit Function
    For i = 0 To 3
        table(0, i) = Split("Message Function Cell Time")(i)
        table(1, i) = ""
    Next i
    table(1, 0) = Left$$(startFault, 255)
    Unavailable = table
End Function

Private Function ServerCommand() As String
    ServerCommand = $command
End Function
