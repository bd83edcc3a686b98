' The commands of the sdfxl tab.
Option Explicit
Option Private Module

Private Const WORKBOOK_FILTER As String = "Excel workbook (*.xlsx), *.xlsx"

Public Sub SdfxlNewFromTemplate(control As Object)
    Dim target As String
    On Error GoTo Failed
    target = ChosenFile(control.Tag & ".xlsx")
    If target = "" Then Exit Sub
    SdfxlPython.Perform "template", Array(control.Tag, target, SdfxlPython.Language)
    Exit Sub
Failed:
    MsgBox Err.Description, vbExclamation, "sdfxl"
End Sub

' The report reads a copy, so that unsaved changes count.
Public Sub SdfxlReport(control As Object)
    Dim book As Workbook, target As String, copyPath As String, stem As String
    On Error GoTo Failed
    Set book = ActiveWorkbook
    If book Is Nothing Then Err.Raise 1002, "sdfxl", SdfxlPython.Say("Open a workbook first.")
    stem = book.Name
    If book.Path <> "" And InStrRev(stem, ".") > 1 Then stem = Left$$(stem, InStrRev(stem, ".") - 1)
    target = ChosenFile(stem & "-report.xlsx")
    If target = "" Then Exit Sub
    copyPath = SdfxlPython.Perform("scratch_file", Array(book.Name & IIf(book.Path = "", ".xlsx", "")))
    book.SaveCopyAs copyPath
    SdfxlPython.Perform "report", Array(copyPath, target)
    Exit Sub
Failed:
    MsgBox Err.Description, vbExclamation, "sdfxl"
End Sub

' Empty if the user gives up. Excel's dialog does not ask before a file is replaced, and Dir is not Unicode.
Private Function ChosenFile(ByVal suggestion As String) As String
    Dim target As Variant
    target = Application.GetSaveAsFilename(suggestion, WORKBOOK_FILTER)
    If VarType(target) <> vbString Then Exit Function
    If InStr(target, "://") > 0 Then Err.Raise 1003, "sdfxl", SdfxlPython.Say("That is a web address; choose a folder on this computer.")
    If SdfxlPython.Perform("exists", Array(target)) Then
        If MsgBox(target & " " & SdfxlPython.Say("exists. Replace it?"), vbYesNo + vbDefaultButton2 + vbExclamation, "sdfxl") <> vbYes Then Exit Function
    End If
    ChosenFile = target
End Function

Public Sub SdfxlShowErrors(control As Object)
    Dim table As Variant, shown As String, r As Long
    table = SdfxlPython.Answer("SDFXL_ERRORS", Array())
    If Not IsArray(table) Then
        MsgBox SdfxlPython.Say("sdfxl does not start; run sdfxl doctor."), vbExclamation, "sdfxl"
        Exit Sub
    End If
    For r = 1 To UBound(table, 1)
        If table(r, 1) <> "" Then shown = shown & IIf(r > 1, vbLf & vbLf, "") & table(r, 1) & " " & table(r, 2) & vbLf
        shown = shown & table(r, 0) & " "
    Next r
    MsgBox Left$$(shown, 1000), vbInformation, SdfxlPython.Say("sdfxl: latest errors")
End Sub

Public Sub SdfxlRepair(control As Object)
    Dim binder As New SdfxlBinder, summary As String
    If ActiveWorkbook Is Nothing Then Exit Sub
    binder.Bind ActiveWorkbook, True
    summary = binder.Entered & " " & SdfxlPython.Say("formulas were entered again.")
    If binder.Refused > 0 Then summary = summary & vbLf & binder.Refused & " " & SdfxlPython.Say("could not be: unprotect their sheet, or enter them by hand (F2, then Enter or Ctrl+Shift+Enter).")
    MsgBox summary, vbInformation, "sdfxl"
End Sub

Public Sub SdfxlRestart(control As Object)
    SdfxlPython.Restart
    If Not ActiveWorkbook Is Nothing Then Application.CalculateFull
End Sub
