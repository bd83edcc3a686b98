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
Private Declare PtrSafe Function GetFileAttributesW Lib "kernel32" (ByVal fileName As LongPtr) As Long
Private Declare PtrSafe Function GetActiveWindow Lib "user32" () As LongPtr
Private Declare PtrSafe Function GetClassNameA Lib "user32" (ByVal handle As LongPtr, ByVal buffer As String, ByVal size As Long) As Long

Private Const SERVER_MODULE As String = "$module"
Private Const ERROR_MARK As String = "$error_mark"
Private Const ACTIVATE_MODE As Long = 1
Private Const KILL_MODE As Long = -1
Private Const USER_INTERFACE As Long = 2
Private Const FRENCH_ID As Long = 12
Private Const DIALOG_CLASS As String = "bosa_sdm_XL"
Private Const NO_FILE As Long = -1
Private Const PAUSE_SECONDS As Long = 2
Private Const RETRY_SECONDS As Long = 10

' That of Excel's menus.
Public Language As String

Private dllLoaded As Boolean
Private generation As Long
Private startFault As String
Private nextStart As Date
' Why calls got no answer from Python, which lists them in SDFXL_ERRORS when it next answers.
Private notes As String
' The functions that took Python down in this recalculation, which is a run of calls with no pause.
Private stopped As String
Private lastAnswer As Date

Public Function Answer(ByVal functionName As String, given As Variant) As Variant
    If DateDiff("s", lastAnswer, Now) > PAUSE_SECONDS Then stopped = ""
    If InStr(stopped, "(" & functionName & ")") > 0 Then
        Answer = CVErr(xlErrNum)
    Else
        Answer = Asked(functionName, given)
    End If
    lastAnswer = Now
End Function

Private Function Asked(ByVal functionName As String, given As Variant) As Variant
    Dim place As String, sent As Variant, reply As Variant, python As Object, i As Long
    Dim reader As New SdfxlReader, preview As Boolean, isSent As Boolean, fault As String
    On Error GoTo Failed
    preview = InFunctionWizard()
    If TypeName(Application.Caller) = "Range" Then place = Application.Caller.Address(False, False, xlA1, True)
    sent = Array(functionName, place, notes, Language, preview, "")
    ReDim Preserve sent(0 To UBound(given) + 6)
    For i = 0 To UBound(given)
        If Not IsMissing(given(i)) Then sent(i + 6) = reader.ValuesOf(given(i))
        sent(5) = sent(5) & reader.TakeLayout() & vbFormFeed
    Next i
    ' Excel calls again once it has calculated those inputs.
    If reader.MetUncalculated Then
        Asked = CVErr(xlErrNA)
        Exit Function
    End If

    Set python = Started()
    If python Is Nothing Then
        Asked = Unavailable(functionName)
        Exit Function
    End If
    isSent = True
    reply = python.CallUDF(SERVER_MODULE, "answer", (sent))
    notes = ""
    If VarType(reply) = vbString Then
        If Left$$(reply, Len(ERROR_MARK)) = ERROR_MARK Then reply = CVErr(CLng(Mid$$(reply, Len(ERROR_MARK) + 1)))
    End If
    ' Should another dialog be taken for the wizard, the next calculation gives the cell its full time.
    If preview And IsError(reply) Then Application.Volatile
    Asked = reply
    Exit Function
Failed:
    fault = Err.Description
    Asked = CVErr(IIf(isSent, xlErrNum, xlErrValue))
    If isSent Then EndProcess
    If preview Then Exit Function
    If isSent Then
        fault = Say("stopped far past the time limit, or out of memory; run sdfxl calc on the command line") & ". " & fault
        stopped = stopped & "(" & functionName & ")"
    End If
    If Len(notes) < 10000 Then notes = notes & functionName & vbTab & place & vbTab & fault & vbFormFeed
End Function

' The toolbar is also disabled while a workbook opens, and other dialogs have that class of window.
Private Function InFunctionWizard() As Boolean
    Dim windowClass As String
    On Error GoTo Failed
    windowClass = ClassOfActiveWindow()
    If Left$$(windowClass, Len(DIALOG_CLASS)) = DIALOG_CLASS Then InFunctionWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
Failed:
End Function

Private Function ClassOfActiveWindow() As String
    Dim buffer As String
    buffer = Space$$(64)
    GetClassNameA GetActiveWindow(), buffer, Len(buffer)
    ClassOfActiveWindow = buffer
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
    nextStart = 0
    stopped = ""
    EndProcess
End Sub

' The DLL gives each command its own class id. With the old one, it would find the old server as that dies.
Private Sub EndProcess()
    Dim unused As Variant
    If dllLoaded Then XLPyDLLActivateAuto unused, ServerCommand() & " " & generation, KILL_MODE
    generation = generation + 1
End Sub

' The DLL starts the process if it is not running, and ends it with Excel.
Private Function Started() As Object
    Dim result As Variant, dllFolder As String, dllPath As String, basePython As String, begun As Date
    begun = Now
    If begun < nextStart Then Exit Function
    On Error GoTo Failed
    If Not dllLoaded Then
        ' Without it the environment's launcher shows a dialog, for which the DLL waits two minutes.
        basePython = $base_python
        If GetFileAttributesW(StrPtr(basePython)) = NO_FILE Then Err.Raise 1000, "sdfxl", basePython & " " & Say("cannot be loaded")
        dllFolder = $dll_folder
        dllPath = dllFolder & "\" & DLL_NAME
        If LoadLibraryW(StrPtr(dllPath)) = 0 Then Err.Raise 1000, "sdfxl", dllPath & " " & Say("cannot be loaded")
        dllLoaded = True
    End If
    If XLPyDLLActivateAuto(result, ServerCommand() & " " & generation, ACTIVATE_MODE) <> 0 Then Err.Raise 1000, "sdfxl", CStr(result)
    Set Started = result
    Exit Function
Failed:
    startFault = Err.Description
    startFault = Say("sdfxl does not start; run sdfxl doctor.") & " " & startFault
    generation = generation + 1
    ' The longer a start took to fail, the longer before Excel waits for another.
    nextStart = DateAdd("s", RETRY_SECONDS * (1 + DateDiff("s", begun, Now)), Now)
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
